"""Asking a solver something in a process of its own.

The driver must load none of them: OR-Tools clashes with highspy, and some abort on a bad option.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ...problems.errors import InputError

_PATIENCE = 120


def ask(function: Callable[..., Any], *arguments: Any) -> Any:
    """What a module's function returns, or the `InputError` that it raises. Each is asked once."""
    answer = _answer(function.__module__, function.__name__, json.dumps(arguments))
    if "error" in answer:
        raise InputError(answer["error"])
    return answer["value"]


def checked_by(function: Callable[[dict[str, Any]], None]) -> Callable[[Any], None]:
    """A `check_params` that hands the native options, if there are any, to this function."""
    return lambda params: ask(function, params.options) if params.options else None


@cache
def _answer(module: str, function: str, arguments: str) -> Any:
    solver = module.rpartition(".")[2]
    # Options can name files to write, and so the solver starts in an empty folder.
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "answer.json")
        command = [sys.executable, "-m", __name__, module, function, arguments, str(file)]
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_PATIENCE,
            )
        except subprocess.TimeoutExpired:
            return {"error": f"{solver} has not answered within {_PATIENCE} seconds."}
        if file.exists():
            return json.loads(file.read_text())
    last_line = done.stderr.strip().rpartition("\n")[2]
    return {"error": f"{solver} fails to start with these settings. {last_line}".strip()}


def _main(module: str, function: str, arguments: str, file: str) -> None:
    try:
        answer = {"value": getattr(import_module(module), function)(*json.loads(arguments))}
    except InputError as error:
        answer = {"error": str(error)}
    Path(file).write_text(json.dumps(answer))


if __name__ == "__main__":
    _main(*sys.argv[1:])
