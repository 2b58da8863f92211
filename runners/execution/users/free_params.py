"""The parameters of a function that declares none, and which of them it reads."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

_NOTES = "parameters-read"
_READ_ONE = ("__getitem__", "__contains__", "get", "pop", "setdefault")
_READ_ALL = (
    *("__iter__", "__reversed__", "keys", "values", "items", "popitem", "copy"),
    *("__eq__", "__ne__", "__or__", "__ror__", "__repr__"),
)


class FreeParams(dict[str, Any]):
    """The parameters of a function that declares none: `params.alpha`, or `params.get("alpha", 1)`."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._unread: set[str] = set()
        self._notes = Path()

    def __getattr__(self, name: str) -> Any:
        if name in self._unread:
            self._note([name])
        try:
            return dict.__getitem__(self, name)
        except KeyError:
            raise AttributeError(
                f"The parameter '{name}' is not set. Add algorithm.{name}=VALUE."
            ) from None

    def __reduce__(self) -> tuple[Any, ...]:
        return FreeParams, (dict(self),)

    def _note(self, names: Iterable[str]) -> None:
        self._unread.difference_update(names := list(names))
        with suppress(OSError), self._notes.open("a") as notes:
            notes.write(json.dumps(names) + "\n")


def _noting(method: Callable[..., Any], reads_all: bool) -> Callable[..., Any]:
    def read(self: FreeParams, *arguments: Any) -> Any:
        if self._unread and (reads_all or arguments[0] in self._unread):
            self._note(self._unread if reads_all else arguments[:1])
        return method(self, *arguments)

    return read


# With an `__iter__` of its own, `**params` and `dict(params)` go through these methods too.
for _name in (*_READ_ONE, *_READ_ALL):
    setattr(FreeParams, _name, _noting(getattr(dict, _name), _name in _READ_ALL))


def note_reading(params: object, folder: Path) -> None:
    """In a file, which any thread or child of the run can write, and which outlasts a kill."""
    notes = folder / _NOTES
    if isinstance(params, FreeParams) and params:
        params._unread, params._notes = set(dict.keys(params)), notes
        notes.write_text(json.dumps(list(params._unread)) + "\n")


def take_unread(folder: Path) -> list[str]:
    """The first line of the notes has the names that were set, and the others those that were read."""
    with suppress(OSError, ValueError):
        lines = (folder / _NOTES).read_text().splitlines()
        (folder / _NOTES).unlink()
        given, *read = map(json.loads, lines)
        return sorted(set(given).difference(*read))
    return []
