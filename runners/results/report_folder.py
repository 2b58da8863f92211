"""Writing a report's folder."""

import json
import os
from collections.abc import Iterable
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import Literal

from ...analysis.curves import DEFAULT_TARGET_GAP
from ...analysis.paper.grouping import GroupBy
from ...problems import InputError
from ..store.journal import FILE_NAME
from .gathering import Gathered, from_study
from .progress import command_of
from .studies import Study

PAGE = Path("report", "index.html")
"""Below a study's folder."""

_MANIFEST = "files.json"

Figures = Literal["none", "some", "all"]


def ensure_report(study: Study) -> Path:
    """Write a study's page and tables, unless this version has done so since its journal changed."""
    page = study.folder / PAGE
    if page.exists() and page.stat().st_mtime_ns > (study.folder / FILE_NAME).stat().st_mtime_ns:
        with page.open("rb") as file:
            # An older version's conclusions may have been corrected since.
            if f'"boundbench {metadata.version("boundbench")}"'.encode() in file.read(1000):
                return page
    return write_folder(
        from_study(study),
        page.parent,
        DEFAULT_TARGET_GAP,
        "none",
    )


def write_folder(
    gathered: Gathered,
    folder: Path,
    target_gap: float,
    figures: Figures,
    shift: float | None = None,
    baseline: str | None = None,
    group_by: GroupBy = None,
) -> Path:
    import yaml

    from ...analysis import report
    from ...analysis.section import make_sections

    used = {result.launch for result in gathered.results}
    launches = {
        report.Launch(
            command=command_of(launch),
            commit=launch["commit"],
            config=yaml.safe_dump(launch["configs"], allow_unicode=True, sort_keys=False),
        ): None
        for launch in sorted(gathered.launches, key=lambda launch: launch["started"])
        if launch["id"] in used
    }
    sections = make_sections(
        gathered.runs(), gathered.traces(), target_gap, shift, baseline, group_by
    )
    study = (
        os.path.relpath(gathered.folder.resolve(), folder.resolve()) if gathered.folder else None
    )
    page = report.render_page(sections, gathered.title, list(launches), gathered.notes, study)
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
