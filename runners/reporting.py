"""Writing a report's folder."""

import json
import shlex
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Literal

from ..analysis.curves import DEFAULT_TARGET_GAP
from ..problems import InputError
from .gathering import Gathered, is_uri, load_results
from .journal import FILE_NAME
from .stored import Study

PAGE = Path("report", "index.html")
"""Below a study's folder."""

_MANIFEST = "files.json"

Figures = Literal["none", "some", "all"]


def write_report(
    *sources: str | Path,
    out: str | Path | None = None,
    target_gap: float = DEFAULT_TARGET_GAP,
    figures: Figures = "some",
    experiment: str | None = None,
    time_limit: float | None = None,
    references: str | Path | None = None,
    **options: object,
) -> Path:
    """Write the report on what `load_results` finds, and return the path of its page.

    `out` is its folder: unless given, `report` in the one study, or else in the current folder.
    `target_gap` is the share above the best known value that counts as the target. Of the figures
    by instance and by pair, `some` writes the first few as PDF and SVG.
    """
    if not 0 <= target_gap < 1:
        raise InputError(f"The target gap must be a share from 0 to less than 1, not {target_gap}.")
    gathered = load_results(
        *sources, experiment=experiment, time_limit=time_limit, references=references, **options
    )
    if out is None:
        one_study = (
            len(sources) == 1 and not is_uri(sources[0]) and Path(sources[0]).expanduser().is_dir()
        )
        out = Path(sources[0] if one_study else ".") / PAGE.parent
    return _write(gathered, Path(out).expanduser(), target_gap, figures)


def ensure_report(study: Study) -> Path:
    """Write a study's page and tables, unless there is a report newer than its journal."""
    page = study.folder / PAGE
    if page.exists() and page.stat().st_mtime_ns > (study.folder / FILE_NAME).stat().st_mtime_ns:
        return page
    return _write(
        Gathered(study.results, study.launches, study.folder.resolve().name),
        page.parent,
        DEFAULT_TARGET_GAP,
        "none",
    )


def _write(gathered: Gathered, folder: Path, target_gap: float, figures: Figures) -> Path:
    from omegaconf import OmegaConf

    from ..analysis import report
    from ..analysis.section import make_sections

    used = {result.launch for result in gathered.results}
    launches = {
        report.Launch(
            command=shlex.join(["boundbench", "run", *launch["arguments"]]),
            commit=launch["commit"],
            config=OmegaConf.to_yaml(launch["configs"]),
        ): None
        for launch in sorted(gathered.launches, key=lambda launch: launch["started"])
        if launch["id"] in used
    }
    sections = make_sections(gathered.runs(), gathered.traces(), target_gap)
    page = report.render_page(sections, gathered.title, list(launches), gathered.notes)
    files = chain(
        report.table_files(sections),
        () if figures == "none" else report.figure_files(sections, figures == "all"),
        [(PAGE.name, page.encode(errors="replace"))],
    )
    try:
        _replace_files(folder, files)
    except OSError as error:
        raise InputError(f"Cannot write the report in '{folder}': {error.strerror}.") from None
    return folder / PAGE.name


def _replace_files(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Remove what an earlier report wrote and this one does not, and nothing else."""
    manifest = folder / _MANIFEST
    earlier = set(json.loads(manifest.read_text())) if manifest.exists() else None
    if earlier is None and (folder / PAGE.name).exists():
        raise InputError(
            f"{folder / PAGE.name} is not a boundbench report. Choose another folder with --out."
        )
    written: list[str] = []
    for name, content in files:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if name == PAGE.name:
            manifest.write_text(json.dumps(sorted({*written, *(earlier or ())})))
        path.with_suffix(".new").write_bytes(content)
        path.with_suffix(".new").replace(path)
        written.append(name)
    for path in [*folder.glob("tables/*"), *folder.glob("figures/*")]:
        if (name := path.relative_to(folder).as_posix()) in (earlier or ()) and name not in written:
            path.unlink()
    manifest.write_text(json.dumps(written))
