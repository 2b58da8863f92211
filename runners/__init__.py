"""The functions behind the commands. Each is imported on first use, with the libraries it needs."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .catalogue import list_catalogue
    from .conformance import conform
    from .dashboard import open_dashboard
    from .frames import export
    from .gathering import load_results
    from .generating import generate_files, write_mps
    from .records import Result
    from .reporting import write_report
    from .single import check, solve
    from .stored import Study, load_study
    from .study import run_study

__all__ = [
    "Result",
    "Study",
    "check",
    "conform",
    "export",
    "generate_files",
    "list_catalogue",
    "load_results",
    "load_study",
    "open_dashboard",
    "run_study",
    "solve",
    "write_mps",
    "write_report",
]

_MODULES = {
    "Result": "records",
    "Study": "stored",
    "check": "single",
    "conform": "conformance",
    "export": "frames",
    "generate_files": "generating",
    "list_catalogue": "catalogue",
    "load_results": "gathering",
    "load_study": "stored",
    "open_dashboard": "dashboard",
    "run_study": "study",
    "solve": "single",
    "write_mps": "generating",
    "write_report": "reporting",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
