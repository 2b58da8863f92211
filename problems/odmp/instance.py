"""The optimal diversity management problem of Briant and Naddef (2004)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError
from ..instance import LARGEST_EXACT, Instance, as_index_set, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective
from ..parameters import is_whole_number
from .needed import find_needed
from .order import replaceable, replacements, to_masks

MAX_MODELS = 20_000
_SECONDS_FOR_A_REASON = 1.0
_LARGEST_NUMBER = 1e50


class OdmpInstance(Instance):
    """Produce exactly `k` configurations, at the least overcost. A solution lists them.

    Each demanded configuration is replaced by the cheapest produced one that has all its options,
    and its demand times the difference in cost is its overcost. `options` has the shape
    (configurations, options). No configuration may cost more than one that has all its options.
    `labels` name the configurations in messages.
    """

    problem = "odmp"
    _late_imports = ("scipy.optimize",)

    def __init__(
        self,
        costs: ArrayLike,
        demands: ArrayLike,
        options: ArrayLike,
        k: int,
        labels: Sequence[str] = (),
    ) -> None:
        self.costs = frozen_array(costs, "costs", 1)
        self.demands = frozen_array(demands, "demands", 1)
        table, count = frozen_array(options, "options", 2), self.costs.size
        self.options, self.num_models = table == 1, count
        self.labels = list(labels) or [f"configuration {index}" for index in range(count)]
        if not count == self.demands.size == len(table) == len(self.labels) <= MAX_MODELS:
            raise InputError(
                f"Each of at most {MAX_MODELS:,} configurations needs a cost, a demand and a row of options."
            )
        if not (table == self.options).all():
            raise InputError("Options must be 0 or 1.")
        if not (is_whole_number(k) and 1 <= k <= count):
            raise InputError(
                f"k must be a whole number from 1 to the {count} configurations, not {k}."
            )
        self.k, self.masks = int(k), to_masks(self.options)
        for array in (self.options, self.masks):
            array.setflags(write=False)
        self._check_numbers()

    def _check_numbers(self) -> None:
        for index in np.flatnonzero(self.demands < 0):
            raise InputError(f"The demand of {self.labels[index]} is negative.")
        for index in np.flatnonzero(np.maximum(np.abs(self.costs), self.demands) > _LARGEST_NUMBER):
            raise InputError(f"{self.labels[index]} has a number larger than {_LARGEST_NUMBER:g}.")
        for rows, table in replaceable(self.masks, self.masks):
            table &= self.costs[rows, None] > self.costs
            if table.any():
                poorer, richer = np.argwhere(table)[0] + (rows.start, 0)
                raise InputError(
                    f"{self.labels[poorer]} costs {self.costs[poorer]:.12g}, but {self.labels[richer]} has "
                    f"all its options and costs {self.costs[richer]:.12g}. A replacement must not be cheaper."
                )

    @cached_property
    def objective(self) -> Objective:
        small = self.demands.sum() * np.abs(self.costs).max() < LARGEST_EXACT / 16
        return Objective("min", bool(small and is_whole(self.costs) and is_whole(self.demands)))

    def why_infeasible(self) -> str | None:
        needed = find_needed(self.masks, self.demands > 0, self.k, _SECONDS_FOR_A_REASON)
        if needed.fewest <= self.k:
            return None
        counts = " to ".join(map(str, sorted({needed.fewest, needed.enough.size})))
        reason = f"k is {self.k}, but the demand takes {counts} configurations"
        if len(needed.apart) < needed.fewest:
            return reason
        names = ", ".join(self.labels[index] for index in sorted(needed.apart)[:8])
        return f"{reason}: none can replace two of {names}{' and others' * (needed.fewest > 8)}"

    def evaluate(self, solution: ArrayLike) -> float:
        chosen = as_index_set(solution, self.num_models, "configuration")
        if chosen.size != self.k:
            raise InvalidSolutionError(f"{chosen.size} configurations are produced, not {self.k}")
        paid = np.empty(self.num_models)
        for rows, table in replaceable(self.masks, self.masks[chosen]):
            paid[rows] = np.where(table, self.costs[chosen], np.inf).min(axis=1)
        demanded = self.demands > 0
        for index in np.flatnonzero(demanded & np.isinf(paid)):
            raise InvalidSolutionError(f"nothing that is produced can replace {self.labels[index]}")
        value = math.fsum(self.demands[demanded] * (paid - self.costs)[demanded])
        return int(value) if self.objective.integral else value

    def mip_model(self) -> MipModel:
        """The paper's Choice ILP. The configurations' columns come first, then the replacements."""
        demanded = np.flatnonzero(self.demands > 0)
        customers, models = replacements(self.masks[demanded], self.masks)
        overcosts = self.demands[demanded[customers]] * (
            self.costs[models] - self.costs[demanded[customers]]
        )
        is_self = models == demanded[customers]
        return choice_model(self.num_models, self.k, customers, models, overcosts, is_self)

    def reduced_mip_model(self) -> MipModel:
        """A demanded configuration that no other can replace is produced."""
        choices = np.empty(self.num_models, dtype=np.int64)
        for rows, table in replaceable(self.masks, self.masks):
            choices[rows] = table.sum(axis=1)
        needed = (choices == 1) & (self.demands > 0)
        return fix_columns(self.mip_model(), one=np.flatnonzero(needed))

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return np.flatnonzero(columns[: self.num_models] > 0.5)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        is_chosen = np.zeros(self.num_models, dtype=np.bool_)
        is_chosen[as_index_set(solution, self.num_models, "configuration")] = True
        demanded = np.flatnonzero(self.demands > 0)
        customers, models = replacements(self.masks[demanded], self.masks)
        is_self = models == demanded[customers]
        # Each customer's first arc in this order is the one to use.
        order = np.lexsort((self.costs[models], ~is_self, ~is_chosen[models], customers))
        is_used = np.zeros(models.size)
        is_used[order[np.diff(customers[order], prepend=-1) > 0]] = 1
        return np.append(is_chosen, is_used[~is_self])

    def content(self) -> tuple[NDArray[Any], ...]:
        return (
            self.costs,
            self.demands,
            self.options.astype(np.uint8),
            np.array([self.k], dtype=np.int64),
        )


def choice_model(
    count: int,
    k: int,
    customers: NDArray[np.int64],
    models: NDArray[np.int64],
    overcosts: NDArray[np.float64],
    is_self: NDArray[np.bool_],
) -> MipModel:
    """Choose `k` of `count` models and one of the given arcs for each customer, to a chosen model.

    An arc that `is_self` is used whenever its model is chosen, so it has that model's column.
    """
    from scipy.sparse import csc_array

    arcs, rows = np.count_nonzero(~is_self), customers.max(initial=-1) + 1
    columns, links = models.copy(), rows + 1 + np.arange(arcs)
    columns[~is_self] = count + np.arange(arcs)
    entries = (
        np.concatenate([customers, np.full(count, rows), links, links]),
        np.concatenate([columns, np.arange(count), columns[~is_self], models[~is_self]]),
    )
    signs = np.repeat([1.0, -1.0], [entries[0].size - arcs, arcs])
    return MipModel(
        sense="min",
        costs=np.bincount(columns, overcosts, count + arcs).astype(np.float64),
        matrix=csc_array((signs, entries), shape=(rows + 1 + arcs, count + arcs)),
        row_lower=np.concatenate([np.ones(rows), [k], np.full(arcs, -np.inf)]),
        row_upper=np.concatenate([np.ones(rows), [k], np.zeros(arcs)]),
        lower=np.zeros(count + arcs),
        upper=np.ones(count + arcs),
        integer=np.arange(count + arcs) < count,
        whole_optimum=True,
    )
