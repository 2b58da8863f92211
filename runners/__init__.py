"""The functions behind the commands. Each is imported on first use, with the libraries it needs.

The files beside this one run in the driver, and may import every room but `cli`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .benchmarking import benchmark
    from .catalogue import list_catalogue
    from .conformance import conform
    from .generating import generate_files, write_mps
    from .managing import (
        best_run,
        find_runs,
        merge_studies,
        remove_runs,
        restore_runs,
        study_status,
    )
    from .reporting import export, load_results, write_report
    from .results.studies import Study, load_study
    from .single import check, solve
    from .store.records import Result
    from .study import run_study
    from .submitting import submit_study
    from .tracking.dashboard import open_dashboard

__all__ = [
    "Result",
    "Study",
    "benchmark",
    "best_run",
    "check",
    "conform",
    "export",
    "find_runs",
    "generate_files",
    "list_catalogue",
    "load_results",
    "load_study",
    "merge_studies",
    "open_dashboard",
    "remove_runs",
    "restore_runs",
    "run_study",
    "solve",
    "study_status",
    "submit_study",
    "write_mps",
    "write_report",
]

_MODULES = {
    "Result": "store.records",
    "Study": "results.studies",
    "benchmark": "benchmarking",
    "best_run": "managing",
    "find_runs": "managing",
    "merge_studies": "managing",
    "remove_runs": "managing",
    "restore_runs": "managing",
    "study_status": "managing",
    "check": "single",
    "conform": "conformance",
    "export": "reporting",
    "generate_files": "generating",
    "list_catalogue": "catalogue",
    "load_results": "reporting",
    "load_study": "results.studies",
    "open_dashboard": "tracking.dashboard",
    "run_study": "study",
    "solve": "single",
    "submit_study": "submitting",
    "write_mps": "generating",
    "write_report": "reporting",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
