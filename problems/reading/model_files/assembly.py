"""What the readers share: refusals, the conventions about extreme numbers, and a model in the making."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...mip_model import MipModel
from ...objective import Sense

if TYPE_CHECKING:
    from scipy.sparse import csc_array

INFINITE = 1e20
"""A bound or side of this size is none."""
_NEGLIGIBLE, _EXCESSIVE = 1e-9, 1e15
"""Solvers drop coefficients as small as the first, and refuse those as large as the second."""


class LineError(Exception):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = int(line)


def unsupported(line: int, feature: str) -> LineError:
    return LineError(line, f"{feature} are not supported")


def quoted(word: str) -> str:
    return repr(word[:40])


def summed_matrix(
    values: ArrayLike, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]
) -> "csc_array":
    from scipy.sparse import csc_array

    places = np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32)
    return csc_array((np.asarray(values, dtype=np.float64), places), shape=shape)


def conventional(model: MipModel) -> MipModel:
    """The model with its extreme numbers as solvers take them. Its arrays are changed in place."""
    matrix = model.matrix
    sizes = np.abs(matrix.data)
    for entry in np.flatnonzero(~(sizes < _EXCESSIVE)):
        column = model.column_name(int(np.searchsorted(matrix.indptr, entry, "right")) - 1)
        raise InputError(
            f"the coefficient of {quoted(column)} in row {quoted(model.row_name(matrix.indices[entry]))} "
            f"is {matrix.data[entry]:g}; its size must be below {_EXCESSIVE:g}"
        )
    for index in np.flatnonzero(~(np.abs(model.costs) < INFINITE)):
        raise InputError(f"the cost of {quoted(model.column_name(int(index)))} is infinite")
    matrix.data[sizes <= _NEGLIGIBLE] = 0
    matrix.eliminate_zeros()
    for lower, upper, name in (
        (model.lower, model.upper, model.column_name),
        (model.row_lower, model.row_upper, model.row_name),
    ):
        for index in np.flatnonzero(~((lower < INFINITE) & (upper > -INFINITE))):
            raise InputError(f"{quoted(name(int(index)))} is required to be infinite")
        lower[lower <= -INFINITE], upper[upper >= INFINITE] = -np.inf, np.inf
    return replace(model, offset=float(model.offset))


class Draft:
    """A model that grows row by row. Columns are numbered as they are first named."""

    def __init__(self) -> None:
        self.sense: Sense = "min"
        self.offset = 0.0
        self.objective: list[tuple[int, float]] = []
        self.columns: dict[str, int] = {}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integer: set[int] = set()
        self.binary: set[int] = set()
        self._terms: list[tuple[int, float]] = []
        self._lengths: list[int] = []
        self._sides: list[tuple[float, float]] = []
        self._row_names: list[str] = []

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add_row(
        self, name: str | None, terms: list[tuple[int, float]], lower: float, upper: float
    ) -> None:
        self._row_names.append(name or f"r{len(self._row_names)}")
        self._terms += terms
        self._lengths.append(len(terms))
        self._sides.append((lower, upper))

    def model(self) -> MipModel:
        rows, columns = shape = len(self._sides), len(self.columns)
        costs, lower, upper = [0.0] * columns, np.zeros(columns), np.full(columns, np.inf)
        for column, cost in self.objective:
            costs[column] += cost
        lower[list(self.lower)] = list(self.lower.values())
        upper[list(self.upper)] = list(self.upper.values())
        binary, integer = list(self.binary), np.zeros(columns, dtype=np.bool_)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        integer[[*self.integer, *binary]] = True
        places, values = np.reshape(self._terms, (-1, 2)).T
        matrix = summed_matrix(values, np.repeat(np.arange(rows), self._lengths), places, shape)
        row_lower, row_upper = np.reshape(self._sides, (-1, 2)).T.copy()
        return conventional(
            MipModel(
                sense=self.sense,
                costs=np.array(costs),
                matrix=matrix,
                row_lower=row_lower,
                row_upper=row_upper,
                lower=lower,
                upper=upper,
                integer=integer,
                offset=self.offset,
                column_names=tuple(self.columns),
                row_names=tuple(self._row_names),
            )
        )
