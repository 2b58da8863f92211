"""A model's columns by the names that their author gave them."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import near_matches
from .mip_model import MipModel

_AS_IN_PULP = str.maketrans("-+[] >/", "_______")
_BRACKETS = str.maketrans("[]{}", "()()")


class DecodingError(Exception):
    """A family cannot translate its model's columns.

    It is no `ValueError`, so that nothing takes it for the fault of the solver that found them.
    """


class UnknownVariableError(DecodingError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class Columns:
    """Finds the column of `"x[0,1]"` or `("x", 0, 1)`, however the library or file has spelt it."""

    def __init__(self, model: MipModel) -> None:
        self.model = model
        self._found: dict[Any, int | None] = {}

    @cached_property
    def places(self) -> dict[str, int]:
        return {self.model.column_name(index): index for index in range(self.model.costs.size)}

    def find(self, key: Any) -> int | None:
        if key not in self._found:
            known = (self.places[name] for name in spellings(key) if name in self.places)
            self._found[key] = next(known, None)
        return self._found[key]

    def place(self, key: Any) -> int:
        if (place := self.find(key)) is not None:
            return place
        name = next(spellings(key))
        # Searching millions of names for a near one would take minutes.
        near = near_matches(name, self.places) if len(self.places) < 10**4 else []
        raise UnknownVariableError(
            f"the model has no variable {name!r}; it has, for example, "
            f"{near[0] if near else self.model.column_name(0)!r}. PuLP and model files leave out a "
            "variable that nothing uses: values.get(name, 0) allows for that"
        )

    def rounded(self, columns: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.where(self.model.integer, np.rint(columns), columns) + 0.0

    def are_feasible(self, columns: NDArray[np.float64]) -> bool:
        """Generously: this tells whose fault a refused solution is, and accepts none."""
        model, slack = self.model, 1e-5
        rows = model.matrix @ columns
        return bool(
            ((model.lower - slack <= columns) & (columns <= model.upper + slack)).all()
            and ((model.row_lower - slack <= rows) & (rows <= model.row_upper + slack)).all()
        )


class Values(Mapping[Any, float]):
    """Each variable's value. That of a whole variable is an `int`."""

    def __init__(self, columns: Columns, values: NDArray[np.float64]) -> None:
        self._columns, self._values = columns, values

    def __getitem__(self, key: Any) -> float:
        place = self._columns.place(key)
        value = float(self._values[place])
        return round(value) if self._columns.model.integer[place] else value

    def __contains__(self, key: Any) -> bool:
        return self._columns.find(key) is not None

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns.places)

    def __len__(self) -> int:
        return len(self._columns.places)


def spellings(key: Any) -> Iterator[str]:
    """As written, then as PuLP would change that, then as Pyomo would for a file."""
    names = _indexed(*_flat(key)) if isinstance(key, tuple) and key else [str(key)]
    yield from names
    yield from (name.translate(_AS_IN_PULP) for name in names)
    yield from (re.sub(r"[^\w()]", "_", name.translate(_BRACKETS)) for name in names)


def _flat(key: Any) -> list[Any]:
    if isinstance(key, tuple):
        return [each for part in key for each in _flat(part)]
    return [key.item() if isinstance(key, np.generic) else key]


def _indexed(name: Any, *indices: Any) -> list[str]:
    """The names that the libraries give to one of an array of variables."""
    if not indices:
        return [str(name)]
    plain, quoted = [str(index) for index in indices], [repr(index) for index in indices]
    # Pyomo quotes just the labels that could be misread.
    mixed = [repr(i) if re.search(r"^[-+.\d]+$|[][(),'\"]", str(i)) else str(i) for i in indices]
    return [
        f"{name}[{','.join(mixed)}]",
        f"{name}[{','.join(plain)}]",
        f"{name}_{'_'.join(plain)}",
        f"{name}_({', '.join(quoted)})",
        f"{name}({','.join(plain)})",
        f"{name}({','.join(quoted)})",
        f"{name}[{', '.join(plain)}]",
        f"{name}[{']['.join(plain)}]",
        f"{name}{'_'.join(plain)}",
    ]
