"""Writing a stored study's report."""

import shlex
from pathlib import Path

from ..problems import InputError
from .journal import FILE_NAME
from .stored import Study, load_study


def write_report(study: str | Path) -> Path:
    """Write `STUDY/report/index.html`, and return its path."""
    return _write(load_study(study, solutions=False))


def ensure_report(study: Study) -> Path:
    """Write the report unless it is newer than the journal."""
    path = _report_path(study)
    if path.exists() and path.stat().st_mtime_ns > (study.folder / FILE_NAME).stat().st_mtime_ns:
        return path
    return _write(study)


def _report_path(study: Study) -> Path:
    return study.folder / "report" / "index.html"


def _write(study: Study) -> Path:
    from ..analysis.report import render_report

    if not study.results:
        raise InputError(f"The study '{study.folder}' has no finished run yet.")
    commands = [shlex.join(["boundbench", "run", *each["arguments"]]) for each in study.launches]
    page = render_report(
        study.runs(), study.traces(), study.folder.resolve().name, list(dict.fromkeys(commands))
    )
    path = _report_path(study)
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_suffix(".new")
    unfinished.write_text(page, encoding="utf-8")
    return unfinished.replace(path)
