"""The set covering problem."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError
from ..instance import LARGEST_EXACT, Instance, as_index_set, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective

_LARGEST_COST = 1e100
_FORBIDDING = 1e6
_SUMMING_ERROR = 1e-9


class ScpInstance(Instance):
    """Choose columns of least total cost so that each row has one. A solution lists them.

    `rows` gives each row's columns, counted from 0. They are kept sorted and without repeats:
    those of row i are `row_columns[row_starts[i]:row_starts[i + 1]]`.
    """

    problem = "scp"

    def __init__(self, costs: ArrayLike, rows: Iterable[ArrayLike]) -> None:
        self.costs = frozen_array(costs, "costs", 1)
        if np.abs(self.costs).max() > _LARGEST_COST:
            raise InputError(f"No cost may be larger than {_LARGEST_COST:g}.")
        lists = [np.ravel(row) for row in rows]
        self.num_rows, self.num_columns = len(lists), self.costs.size
        if not lists:
            raise InputError("There must be a row.")
        columns = np.concatenate(lists)
        if (
            columns.dtype.kind not in "iuf"
            or not np.isin(columns, np.arange(self.num_columns)).all()
        ):
            raise InputError(f"Rows must list columns from 0 to {self.num_columns - 1}.")
        row_of = np.repeat(np.arange(self.num_rows), [row.size for row in lists])
        entries = np.sort(row_of * self.num_columns + columns.astype(np.int64))
        row_of, self.row_columns = np.divmod(
            entries[np.diff(entries, prepend=-1) > 0], self.num_columns
        )
        self.row_starts = np.searchsorted(row_of, np.arange(self.num_rows + 1)).astype(np.int64)
        for array in self.content():
            array.setflags(write=False)

    @cached_property
    def objective(self) -> Objective:
        exact = is_whole(self.costs) and np.abs(self.costs).sum() < LARGEST_EXACT / 8
        return Objective("min", bool(exact))

    def why_infeasible(self) -> str | None:
        empty = np.flatnonzero(np.diff(self.row_starts) == 0) + 1
        if empty.size == 0:
            return None
        more = f", and {empty.size - 10:,} more" if empty.size > 10 else ""
        numbers = ", ".join(map(str, empty[:10]))
        return f"no column covers row {numbers}{more} (counting from 1)"

    def evaluate(self, solution: ArrayLike) -> float:
        chosen = as_index_set(solution, self.num_columns, "column")
        is_chosen = np.zeros(self.num_columns, dtype=bool)
        is_chosen[chosen] = True
        so_far = np.concatenate([[0], np.cumsum(is_chosen[self.row_columns])])
        for row in np.flatnonzero(np.diff(so_far[self.row_starts]) == 0):
            raise InvalidSolutionError(f"row {row + 1} (counting from 1) is not covered")
        value = math.fsum(self.costs[chosen])
        return int(value) if self.objective.integral else value

    def mip_model(self) -> MipModel:
        from scipy.sparse import csr_array

        entries = np.ones(self.row_columns.size), self.row_columns, self.row_starts
        # HiGHS's bounds lose digits to huge stand-ins for a forbidden column, so those are left out.
        allowed = self.costs <= _FORBIDDING * np.abs(self._cheapest()).sum()
        return MipModel(
            sense="min",
            costs=self.costs * allowed,
            matrix=csr_array(entries, shape=(self.num_rows, self.num_columns)).tocsc(),
            row_lower=np.ones(self.num_rows),
            row_upper=np.full(self.num_rows, np.inf),
            lower=np.zeros(self.num_columns),
            upper=allowed.astype(np.float64),
            integer=np.ones(self.num_columns, dtype=bool),
        )

    def reduced_mip_model(self) -> MipModel:
        """No column that costs more than its rows' cheapest columns together, and all that pay."""
        prices = np.repeat(np.maximum(self._cheapest(), 0), np.diff(self.row_starts))
        replacement = np.bincount(self.row_columns, prices, self.num_columns)
        return fix_columns(
            self.mip_model(),
            zero=np.flatnonzero(self.costs > replacement * (1 + _SUMMING_ERROR)),
            one=np.flatnonzero(self.costs < 0),
        )

    def _cheapest(self) -> NDArray[np.float64]:
        """The cost of each row's cheapest column, for the rows that have one."""
        return np.minimum.reduceat(
            np.append(self.costs[self.row_columns], np.inf), self.row_starts[:-1]
        )

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return np.flatnonzero(columns > 0.5)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        columns = np.zeros(self.num_columns)
        columns[as_index_set(solution, self.num_columns, "column")] = 1
        return columns

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.costs, self.row_starts, self.row_columns
