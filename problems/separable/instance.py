"""Separable integer programming: problem (P) of Li, Sun and Wang (2006)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import Instance, as_numbers, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective

Floats = NDArray[np.float64]

TOO_LARGE = 1e15
"""Below this, sums of whole numbers are exact, and the solvers take a coefficient."""

_EASE = 1e-12
"""The share of a fractional use or limit that counts in favour of a fit, so that 0.1 + 0.2 <= 0.3."""


class SeparableInstance(Instance):
    """Give each variable one of its values, at least cost, so that each row's uses are within its limit.

    The data come in *options*, one for each value of each variable: the variable's name, the value,
    its cost, and its use of each row. They are kept by variable, in the order in which those first
    appear, and then by value. A solution has each variable's value.
    """

    problem = "separable"

    def __init__(
        self,
        variables: Sequence[str],
        values: ArrayLike,
        costs: ArrayLike,
        uses: ArrayLike,
        limits: ArrayLike,
        row_names: Sequence[str] | None = None,
    ) -> None:
        values, costs = frozen_array(values, "values", 1), frozen_array(costs, "costs", 1)
        uses, self.limits = frozen_array(uses, "uses", 2), frozen_array(limits, "limits", 1)
        self.num_rows = self.limits.size
        if not len(variables) == values.size == costs.size == len(uses):
            raise InputError("Each option needs a variable, a value, a cost and its uses.")
        if row_names is None:
            row_names = [f"g{row + 1}" for row in range(self.num_rows)]
        if not uses.shape[1] == len(row_names) == len(set(row_names)) == self.num_rows:
            raise InputError("Each row needs a use in every option, a limit and a name of its own.")
        if not is_whole(values) or np.abs(values).max() >= TOO_LARGE:
            raise InputError(f"The values must be whole numbers of a size below {TOO_LARGE:g}.")

        places = {name: place for place, name in enumerate(dict.fromkeys(variables))}
        self.variable_names, self.row_names = tuple(map(str, places)), tuple(row_names)
        self.num_variables = len(places)
        owners = np.array([places[name] for name in variables], dtype=np.int64)
        order = np.lexsort((values, owners))
        self.owners, self.values = owners[order], values[order].astype(np.int64)
        self.costs, self.uses = costs[order], uses[order]
        self.starts = np.searchsorted(self.owners, np.arange(self.num_variables + 1))
        """Each variable's first option, and last the number of options."""
        for array in (self.owners, self.values, self.costs, self.uses, self.starts):
            array.setflags(write=False)
        self._refuse_repeats_and_overflow()

    def _refuse_repeats_and_overflow(self) -> None:
        for option in np.flatnonzero((np.diff(self.values) == 0) & (np.diff(self.owners) == 0)):
            name = self.variable_names[self.owners[option]]
            raise InputError(f"'{name}' has the value {self.values[option]} twice.")
        sizes = np.minimum(np.abs(np.column_stack([self.costs, self.uses])), TOO_LARGE)
        totals = np.maximum.reduceat(sizes, self.starts[:-1]).sum(axis=0)
        if max(totals.max(), np.abs(self.limits).max()) >= TOO_LARGE:
            raise InputError(
                f"The limits, and the sums of costs or uses, must be of a size below {TOO_LARGE:g}."
            )

    @cached_property
    def objective(self) -> Objective:
        return Objective("min", is_whole(self.costs))

    @cached_property
    def _eased(self) -> tuple[Floats, Floats]:
        """All uses of a row are treated alike, which keeps their order."""
        uses, limits = self.uses, self.limits
        return (
            uses - _EASE * np.abs(uses) * (uses != np.rint(uses)).any(axis=0),
            limits + _EASE * np.abs(limits) * (limits != np.rint(limits)),
        )

    def evaluate(self, solution: ArrayLike) -> float:
        chosen = self._options_of(solution)
        uses, limits = self._eased
        for row, terms in enumerate(np.vstack([uses[chosen], -limits]).T.tolist()):
            if math.fsum(terms) > 0:
                raise InvalidSolutionError(
                    f"'{self.row_names[row]}' comes to {math.fsum(self.uses[chosen, row]):.15g}, "
                    f"and its limit is {self.limits[row]:.15g}"
                )
        cost = math.fsum(self.costs[chosen].tolist())
        return int(cost) if self.objective.integral else cost

    def _options_of(self, solution: ArrayLike) -> NDArray[np.bool_]:
        given = as_numbers(solution)
        if given.size != self.num_variables:
            raise MalformedSolutionError(
                f"there are {given.size} values for {self.num_variables} variables"
            )
        chosen: NDArray[np.bool_] = self.values == given[self.owners]
        for variable in np.flatnonzero(~np.logical_or.reduceat(chosen, self.starts[:-1])):
            raise MalformedSolutionError(
                f"{given[variable]:.15g} is not a value of '{self.variable_names[variable]}'"
            )
        return chosen

    def why_infeasible(self) -> str | None:
        for row in np.flatnonzero(_extras_and_room(self)[1] < 0):
            least = np.minimum.reduceat(self.uses[:, row], self.starts[:-1]).sum()
            return (
                f"'{self.row_names[row]}' comes to at least {least:.15g}, "
                f"and its limit is {self.limits[row]:.15g}"
            )
        return None

    def mip_model(self) -> MipModel:
        """A 0-1 column for each option. Rows: one option for each variable, and then the limits."""
        from scipy.sparse import csc_array, vstack

        count, ones = self.costs.size, np.ones(self.num_variables)
        choices = csc_array((np.ones(count), (self.owners, np.arange(count))))
        return MipModel(
            sense="min",
            costs=self.costs.copy(),
            matrix=vstack([choices, csc_array(self.uses.T)], format="csc"),
            row_lower=np.append(ones, np.full(self.num_rows, -np.inf)),
            row_upper=np.append(ones, self.limits),
            lower=np.zeros(count),
            upper=np.ones(count),
            integer=np.ones(count, dtype=np.bool_),
        )

    def reduced_mip_model(self) -> MipModel:
        return fix_columns(self.mip_model(), zero=np.flatnonzero(~might_fit(self)))

    def solution_from_columns(self, columns: Floats) -> NDArray[Any]:
        return self.values[np.lexsort((-np.asarray(columns), self.owners))[self.starts[:-1]]]

    def columns_from_solution(self, solution: ArrayLike) -> Floats | None:
        return self._options_of(solution).astype(np.float64)

    def column_blocks(self) -> ArrayLike | None:
        """Fifths of the variables, so that none has its options in two blocks."""
        return self.owners * 5 // self.num_variables

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.owners, self.values, self.costs, self.uses, self.limits


def eased(instance: SeparableInstance) -> tuple[Floats, Floats]:
    """Uses and limits as the check counts them. It compares their exact sums."""
    return instance._eased


def might_fit(instance: SeparableInstance) -> NDArray[np.bool_]:
    """For each option, whether it keeps every row when all other variables use least of that row."""
    extras, room = _extras_and_room(instance)
    return np.asarray((extras <= room).all(axis=1))


def _extras_and_room(instance: SeparableInstance) -> tuple[Floats, Floats]:
    """Uses and limits above the least uses. Each is rounded once, which cannot reverse their order."""
    uses, limits = eased(instance)
    least = np.minimum.reduceat(uses, instance.starts[:-1])
    room = [math.fsum(terms) for terms in np.vstack([limits, -least]).T.tolist()]
    return uses - least[instance.owners], np.array(room)
