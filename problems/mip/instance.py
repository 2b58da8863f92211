"""A mixed-integer linear program, with a check that owes nothing to any solver."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..decomposition import Block, Decomposition, block_rows
from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import LARGEST_EXACT, Instance, as_numbers, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective
from .continuous import best_completion, has_improving_ray
from .tolerances import FEASIBILITY_TOLERANCE, RowCheck, excess


class MipInstance(Instance):
    """A solution has each column's value. `blocks` lists the rows of each block of a decomposition."""

    problem = "mip"
    _late_imports = ("scipy.optimize",)
    _blocks: list[list[int]] | None = None

    def __init__(
        self, model: MipModel, blocks: Iterable[Iterable[int | str]] | None = None
    ) -> None:
        from scipy.sparse import csc_array

        matrix = csc_array(model.matrix, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        rows, columns = self.num_rows, self.num_columns = matrix.shape
        if columns == 0:
            raise InputError("The model has no column.")
        if not (np.isfinite(matrix.data).all() and math.isfinite(model.offset)):
            raise InputError("The coefficients must be finite.")
        costs = frozen_array(model.costs, "costs", 1)
        integer = np.array(model.integer, dtype=np.bool_)
        sides = {
            name: np.array(getattr(model, name), dtype=np.float64)
            for name in ("lower", "upper", "row_lower", "row_upper")
        }
        shapes = [array.shape for array in (costs, integer, *sides.values())]
        if shapes != [(columns,)] * 4 + [(rows,)] * 2 or model.sense not in ("min", "max"):
            raise InputError("The model needs a sense, and its arrays must match the matrix.")
        for name, side in sides.items():
            if (np.isnan(side) | (side == (np.inf if "lower" in name else -np.inf))).any():
                raise InputError(f"'{name}' holds NaN, or an infinity of the wrong sign.")
        for array in (integer, matrix.data, *sides.values()):
            array.setflags(write=False)
        self._model = replace(model, costs=costs, matrix=matrix, integer=integer, **sides)  # type: ignore[arg-type]
        self.has_improving_ray = has_improving_ray(self._model)
        if blocks is not None:
            self._blocks = [rows for rows in block_rows(map(Block, blocks), self._model) if rows]

    @cached_property
    def objective(self) -> Objective:
        model = self._model
        reach = np.minimum(np.maximum(np.abs(model.lower), np.abs(model.upper)), 1e3)
        small = np.abs(model.costs) @ reach + abs(model.offset) < LARGEST_EXACT / 8
        whole = (
            is_whole(np.append(model.costs, model.offset)) and not model.costs[~model.integer].any()
        )
        return Objective(model.sense, bool(small and whole))

    def evaluate(self, solution: ArrayLike) -> float:
        """Whole columns are rounded first, or a tiny value could open a big-M row for free."""
        model, values = self._model, as_numbers(solution).astype(np.float64)
        if values.size != self.num_columns or not np.isfinite(values).all():
            raise MalformedSolutionError(f"the solution must be {self.num_columns} finite numbers")
        rounded = np.where(model.integer, np.rint(values), values)
        for column in np.flatnonzero(np.abs(values - rounded) > FEASIBILITY_TOLERANCE):
            raise InvalidSolutionError(
                f"column {_name(model.column_names, column)} is {values[column]:.9g}, which is not whole"
            )
        for column in np.flatnonzero(
            excess(values, model.lower, model.upper) > FEASIBILITY_TOLERANCE
        ):
            limits = f"{model.lower[column]:g} to {model.upper[column]:g}"
            raise InvalidSolutionError(
                f"column {_name(model.column_names, column)} is {values[column]:.9g}, outside {limits}"
            )
        for row in self._rows.broken(rounded):
            limits = f"{model.row_lower[row]:.12g} to {model.row_upper[row]:.12g}"
            raise InvalidSolutionError(
                f"row {_name(model.row_names, row)} is {(model.matrix @ rounded)[row]:.12g}, outside {limits}"
            )
        value = math.fsum([*(model.costs * rounded), model.offset])
        return int(value) if self.objective.integral else value

    @cached_property
    def _rows(self) -> RowCheck:
        return RowCheck(self._model)

    def why_infeasible(self) -> str | None:
        model = self._model
        for column in np.flatnonzero(
            model.lower - model.upper > 2 * FEASIBILITY_TOLERANCE
        ).tolist():
            name, lower, upper = model.column_name(column), model.lower[column], model.upper[column]
            reason = f"column {name} has the lower bound {lower:g} and the upper bound {upper:g}"
            if lower != 0:
                return reason
            return (
                f"{reason}. A negative upper bound leaves the default lower bound at 0 here, while "
                "some solvers then drop it. To drop it, add an MI bound (MPS) or -inf (LP)"
            )
        return None

    def mip_model(self) -> MipModel:
        return self._model

    def mip_decomposition(self) -> Decomposition | None:
        return Decomposition([*map(Block, self._blocks)]) if self._blocks else None

    def _decomposition_fingerprint(self) -> str | None:
        text = json.dumps(self._blocks)
        return hashlib.sha256(text.encode()).hexdigest()[:12] if self._blocks else None

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        """If rounding the whole columns breaks a row, the others are computed anew.

        A hair outside a bound is put right, since a penalty would make much of it.
        """
        model = self._model
        inside = np.clip(columns, model.lower, model.upper)
        inside = np.where(np.abs(inside - columns) <= FEASIBILITY_TOLERANCE, inside, columns)
        rounded = np.where(model.integer, np.rint(columns), inside) + 0.0
        is_outside = (excess(rounded, model.lower, model.upper) > 0)[~model.integer].any()
        if model.integer.all() or not (is_outside or self._rows.broken(rounded).size):
            return rounded
        completed = best_completion(model, rounded)
        if completed is None or self._rows.broken(completed).size:
            return np.where(model.integer, rounded, columns)
        return completed

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        values = as_numbers(solution).astype(np.float64)
        return np.where(self._model.integer, np.rint(values), values)

    def content(self) -> tuple[NDArray[Any], ...]:
        model = self._model
        pattern = (
            array.astype(np.int64)
            for array in (model.matrix.indptr, model.matrix.indices, model.integer)
        )
        sides = model.lower, model.upper, model.row_lower, model.row_upper
        return np.append(model.costs, model.offset), model.matrix.data, *pattern, *sides


def _name(names: Sequence[str] | None, index: Any) -> str:
    return str(index) if names is None else f"'{names[index]}'"
