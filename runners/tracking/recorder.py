"""Writing a study: to its journal at once, and to MLflow behind that."""

import json
import os
import time
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..execution.environment import git_commit
from ..results.studies import Study, load_study
from ..store.journal import SBATCH_VARIABLE, JournalWriter
from ..store.records import Names, Result
from .addresses import without_password
from .tracker import Tracker
from .writer_process import drop_early_writer


class Recorder(ExitStack):
    """It holds the study's lock until it is closed."""

    def __init__(self, folder: Path, tracked: bool, uri: str | None, solutions: bool) -> None:
        super().__init__()
        self.folder, self._uri, self._solutions = folder, uri, solutions
        self._journal = self.enter_context(JournalWriter(folder))
        self._tracker = self.enter_context(Tracker(folder, uri)) if tracked else None
        if not tracked:
            drop_early_writer()
        self._launch: str | None = None
        self._study: Study | None = None

    def study(self) -> Study:
        """All that the journal has by now."""
        self._study = self._study or load_study(self.folder, solutions=self._solutions)
        return self._study

    def forget(self) -> None:
        self._study = None

    def begin(
        self,
        arguments: Sequence[str],
        configs: Sequence[dict[str, Any]],
        runs: int,
        todo: Iterable[str],
    ) -> None:
        """Record the command that the next results come from, without any password."""
        uri, self._launch, self._study = self._uri, uuid.uuid4().hex, None
        shown = uri and without_password(uri)
        entry = {
            "kind": "launch",
            "id": self._launch,
            "started": time.time(),
            "arguments": [without_password(argument) for argument in arguments],
            "configs": [each | {"mlflow": each["mlflow"] | {"uri": shown}} for each in configs],
            "folder": str(Path.cwd()),
            "commit": git_commit(Path.cwd()),
            "runs": runs,
        }
        if SBATCH_VARIABLE in os.environ:
            entry["sbatch"] = json.loads(os.environ[SBATCH_VARIABLE])
        self._journal.append([entry, {"kind": "plan", "launch": self._launch, "keys": list(todo)}])
        if self._tracker:
            self._tracker.start()

    def rename(self, runs: Mapping[Names, list[str]]) -> None:
        """Give stored runs, by their ids, other names."""
        for names, ids in runs.items():
            self._study = None
            self._journal.append([{"kind": "names", "runs": ids, **names._asdict()}])

    def wait_until_quiet(self) -> str:
        """Returns what went wrong as MLflow's writer started, or nothing."""
        return self._tracker.wait_until_quiet() if self._tracker else ""

    def keep(self, results: Sequence[Result]) -> None:
        self._study = None
        self._journal.append_results(replace(result, launch=self._launch) for result in results)

    def finish(self, on_delay: Callable[[], None]) -> str:
        """Let MLflow catch up. Returns what went wrong, or nothing."""
        return self._tracker.finish(on_delay) if self._tracker else ""
