"""Writing a report's folder."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd

from ...analysis.curves import DEFAULT_TARGET_GAP
from ...analysis.paper.grouping import GroupBy
from ...analysis.section import Section, make_sections
from ...problems import InputError
from ..store.journal import FILE_NAME, Entry
from .gathering import Gathered, from_study
from .progress import command_of
from .studies import Study

PAGE = Path("report", "index.html")
"""Below a study's folder."""

_MANIFEST = "files.json"

Figures = Literal["none", "some", "all"]


class Material(NamedTuple):
    """All that a report is made from. It takes far less memory than the results."""

    runs: pd.DataFrame
    traces: pd.DataFrame
    launches: list[Entry]
    title: str
    notes: list[str]
    study: Path | None


def material_of(gathered: Gathered) -> Material:
    used = {result.launch for result in gathered.results}
    launches = [launch for launch in gathered.launches if launch["id"] in used]
    return Material(
        gathered.runs(),
        gathered.traces(),
        launches,
        gathered.title,
        gathered.notes,
        gathered.folder,
    )


def ensure_report(study: Study) -> Path:
    """Write a study's page and tables, unless they are current."""
    if not is_current(study.folder):
        material = material_of(from_study(study))
        write_folder(material, sections_of(material), study.folder / PAGE.parent)
    return study.folder / PAGE


@contextmanager
def noting_lost_figures(study: Path, say: Callable[[str], None]) -> Iterator[None]:
    """The usual report has none, and those of an earlier one would contradict it."""
    figures = (study / PAGE).with_name("figures")
    had_some = any(figures.glob("*.pdf"))
    yield
    if had_some and not any(figures.glob("*.pdf")):
        say(
            "The report's figures were out of date, and are gone. 'boundbench report' draws them "
            "again, and what it writes with --out stays."
        )


def is_current(study: Path) -> bool:
    """Whether this version has written its report since its journal changed."""
    page = study / PAGE
    if not page.exists() or page.stat().st_mtime_ns <= (study / FILE_NAME).stat().st_mtime_ns:
        return False
    with page.open("rb") as file:
        # An older version's conclusions may have been corrected since.
        return f'"boundbench {metadata.version("boundbench")}"'.encode() in file.read(1000)


def sections_of(
    material: Material,
    target_gap: float = DEFAULT_TARGET_GAP,
    shift: float | None = None,
    baseline: str | None = None,
    group_by: GroupBy = None,
) -> dict[str, Section]:
    """Return each family's part of the report. By default it is the one that a study gets unasked."""
    return make_sections(material.runs, material.traces, target_gap, shift, baseline, group_by)


def write_folder(
    material: Material, sections: dict[str, Section], folder: Path, figures: Figures = "none"
) -> Path:
    import yaml

    from ...analysis import report

    launches = {
        report.Launch(
            command=command_of(launch),
            commit=launch["commit"],
            config=yaml.safe_dump(launch["configs"], allow_unicode=True, sort_keys=False),
        ): None
        for launch in sorted(material.launches, key=lambda launch: launch["started"])
    }
    study = os.path.relpath(material.study.resolve(), folder.resolve()) if material.study else None
    page = report.render_page(sections, material.title, list(launches), material.notes, study)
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
