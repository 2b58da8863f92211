"""Running a study: plan, pool, journal, MLflow, summary."""

import time
import uuid
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from .compilation import Compilation
from .console import format_duration, new_console, progress_display, say, show_failures, show_table
from .environment import git_commit
from .jobs import Config, Setup, parse_jobs, parse_setup
from .journal import JournalWriter
from .plan import Plan, expand, make_plan
from .ray_runtime import ray_runtime
from .records import Result
from .scoring import Scorer
from .selection import InstanceStore
from .stored import Study, load_study
from .sweep import sweep
from .system import default_workers
from .tracker import Tracker, without_password

if TYPE_CHECKING:
    from .pool import Pool

_TUNED = "tuned.yaml"


def run_study(
    overrides: Sequence[str],
    *,
    multirun: bool = False,
    config_dir: str | Path | None = None,
    quiet: bool = False,
) -> Study:
    """Do the runs that Hydra's `overrides` ask for and the study lacks, as `boundbench run` does.

    Returns the study with the results of this grid, whenever they were made.
    """
    folder = None if config_dir is None else Path(config_dir).expanduser()
    arguments = [*["-m"] * multirun, *([f"--config-dir={folder}"] if folder else []), *overrides]
    with ExitStack() as resources:
        session = _Session(resources, new_console(quiet), arguments)
        tuned = sweep(overrides, multirun, folder, session.run_batch)
        return session.finish(tuned)


class _Session:
    """What lasts over the batches of one sweep. Each resource starts when it is first needed."""

    _setup: Setup
    _folder: Path
    _journal: JournalWriter

    def __init__(self, resources: ExitStack, console: Console, arguments: list[str]) -> None:
        self._resources = resources
        self._ray = resources.enter_context(ExitStack())
        self._console = console
        self._arguments = arguments
        self._instances = InstanceStore()
        self._tracker: Tracker | None = None
        self._pool: Pool | None = None
        self._stored: Study | None = None
        self._scorer = Scorer()
        self._keys: set[str] = set()
        self._shown: set[str] = set()

    def run_batch(self, configs: list[Config]) -> list[float]:
        notices: list[str] = []
        setup = parse_setup(configs)
        jobs = parse_jobs(configs, notices)
        grid, job_keys = expand(jobs, self._instances, notices)
        if not self._keys:
            self._open(setup)
        stored = self._study()
        plan = make_plan(grid, stored.results, setup.redo_older, notices)
        notices += [
            f"Line {n} of the journal is damaged, and ignored." for n in stored.damaged_lines
        ]
        self._keys.update(plan.keys.values())
        for notice in dict.fromkeys(notices):
            say(self._console, notice, "yellow")
        if plan.todo:
            self._execute(plan, configs)
        else:
            say(self._console, f"All {len(plan.keys)} runs are already done.")
        results = {result.key: result for result in self._study().results}
        self._scorer.note(list(results.values()))
        own: list[list[Result]] = [[] for _ in configs]
        for job, keys in zip(jobs, job_keys, strict=True):
            own[job.config] += [results[plan.keys[key]] for key in keys]
        return [self._scorer.score(each, setup.score) for each in own]

    def _study(self) -> Study:
        self._stored = self._stored or load_study(self._folder)
        return self._stored

    def finish(self, tuned: str | None) -> Study:
        self._ray.close()
        from ..analysis.summary import brief_summary
        from .reporting import ensure_report

        whole = self._study()
        study = replace(whole, results=[r for r in whole.results if r.key in self._keys])
        show_failures(
            self._console, (r for r in study.results if r.failed and r.id not in self._shown)
        )
        for problem, runs in study.runs().groupby("problem"):
            show_table(self._console, str(problem), brief_summary(runs))
        if tuned:
            (self._folder / _TUNED).write_text(tuned, encoding="utf-8")
            say(self._console, f"{tuned}Saved as {self._folder / _TUNED}")
        if self._setup.report:
            say(self._console, f"Report: {ensure_report(whole)}")
        if self._tracker and (trouble := self._tracker.finish()):
            say(
                self._console, f"MLflow is behind; the same command catches up. {trouble}", "yellow"
            )
        return study

    def _open(self, setup: Setup) -> None:
        self._setup, self._folder = setup, Path(setup.study).expanduser()
        self._journal = self._resources.enter_context(JournalWriter(self._folder))
        if setup.mlflow_enabled:
            self._tracker = self._resources.enter_context(Tracker(self._folder, setup.mlflow_uri))

    def _execute(self, plan: Plan, configs: list[Config]) -> None:
        self._stored = None
        launch = self._record_launch(plan, configs)
        if self._tracker:
            self._tracker.start()
        pool = self._pool or self._start_pool(plan)
        if self._tracker:
            self._tracker.wait_until_quiet()

        with progress_display(self._console, len(plan.todo)) as advance:

            def keep(results: list[Result]) -> None:
                self._journal.append_results(replace(result, launch=launch) for result in results)
                show_failures(self._console, results)
                self._shown.update(result.id for result in results if result.failed)
                advance(len(results))

            pool.run(plan.todo, keep)

    def _start_pool(self, plan: Plan) -> "Pool":
        address, workers = self._setup.ray_address, self._setup.workers
        if address is None:
            workers = workers or default_workers()
            if workers > default_workers():
                warning = (
                    f"{workers} workers share {default_workers()} cores: times will be unfair."
                )
                say(self._console, warning, "yellow")
            self._announce(plan, workers)
            compiling = self._ray.enter_context(Compilation(plan.templates()))
        self._ray.enter_context(ray_runtime(address, workers or 1))
        from .pool import Pool, available_cores

        # More actors than Ray has cores would wait for ever.
        workers = max(1, min(workers or available_cores(), available_cores()))
        if address is None:
            compiling.wait()
        else:
            self._announce(plan, workers)
        self._pool = self._ray.enter_context(Pool(workers, local=address is None))
        return self._pool

    def _announce(self, plan: Plan, workers: int) -> None:
        done = len(plan.keys) - len(plan.todo)
        say(
            self._console,
            f"{len(plan.todo)} runs to do{f' ({done} already done)' if done else ''} on {workers} "
            f"worker(s): at most {format_duration(plan.worst_case(workers))}, after start-up and "
            "any compilation.",
        )

    def _record_launch(self, plan: Plan, configs: list[Config]) -> str:
        uri = self._setup.mlflow_uri
        shown = uri and without_password(uri)
        entry = {
            "kind": "launch",
            "id": uuid.uuid4().hex,
            "started": time.time(),
            "arguments": [a.replace(uri, shown) if uri and shown else a for a in self._arguments],
            "configs": [
                config | {"mlflow": config["mlflow"] | {"uri": shown}} for config in configs
            ],
            "folder": str(Path.cwd()),
            "commit": git_commit(Path.cwd()),
            "runs": len(plan.keys),
        }
        self._journal.append([entry])
        return str(entry["id"])
