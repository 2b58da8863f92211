"""The uncapacitated facility location problem."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError
from ..instance import LARGEST_EXACT, Instance, as_index_set, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective

_LARGEST_COST = 1e100


class UflInstance(Instance):
    """Open facilities so that their fixed costs, plus each customer's cheapest open link, are least.

    `costs` has the shape (facilities, customers). A huge cost stands for a forbidden link. A
    solution lists the open facilities.
    """

    problem = "ufl"

    def __init__(self, fixed_costs: ArrayLike, costs: ArrayLike) -> None:
        self.fixed_costs = frozen_array(fixed_costs, "fixed costs", 1)
        self.costs = frozen_array(costs, "costs", 2)
        self.num_facilities, self.num_customers = self.costs.shape
        if self.fixed_costs.size != self.num_facilities:
            raise InputError(
                "Costs must be (facilities, customers), with a fixed cost for each row."
            )
        if any(max(-a.min(), a.max()) > _LARGEST_COST for a in (self.costs, self.fixed_costs)):
            raise InputError(f"No cost may be larger than {_LARGEST_COST:g}.")

    @cached_property
    def objective(self) -> Objective:
        # Good solutions' values must be exact in float64. Forbidden links need not be.
        own_facility = (np.abs(self.costs) + np.abs(self.fixed_costs)[:, None]).min(axis=0)
        gains = np.minimum(self.costs.min(axis=0), 0).sum() + np.minimum(self.fixed_costs, 0).sum()
        small = own_facility.sum() - gains < LARGEST_EXACT / 8
        return Objective("min", bool(small and is_whole(self.costs) and is_whole(self.fixed_costs)))

    def evaluate(self, solution: ArrayLike) -> float:
        chosen = as_index_set(solution, self.num_facilities, "facility")
        if chosen.size == 0:
            raise InvalidSolutionError("no facility is open")
        value = math.fsum([*self.fixed_costs[chosen], *self.costs[chosen].min(axis=0)])
        return int(value) if self.objective.integral else value

    def mip_model(self) -> MipModel:
        """The strong model. The facilities' columns come first, then the links, facility by facility."""
        from scipy.sparse import csc_array

        facilities, customers, links = self.num_facilities, self.num_customers, self.costs.size
        link = np.arange(links)
        facility, customer = np.divmod(link, customers)
        rows = np.concatenate([customer, customers + link, customers + link])
        columns = np.concatenate([facilities + link, facilities + link, facility])
        return MipModel(
            sense="min",
            costs=np.concatenate([self.fixed_costs, self.costs.ravel()]),
            matrix=csc_array((np.repeat([1.0, 1.0, -1.0], links), (rows, columns))),
            row_lower=np.concatenate([np.ones(customers), np.full(links, -np.inf)]),
            row_upper=np.concatenate([np.ones(customers), np.zeros(links)]),
            lower=np.zeros(facilities + links),
            upper=np.ones(facilities + links),
            integer=np.arange(facilities + links) < facilities,
            whole_optimum=True,
        )

    def reduced_mip_model(self) -> MipModel:
        """No link that costs more than opening another facility for its customer alone.

        A facility with a negative fixed cost is open.
        """
        alone = (self.costs + np.maximum(self.fixed_costs, 0)[:, None]).min(axis=0)
        return fix_columns(
            self.mip_model(),
            zero=self.num_facilities + np.flatnonzero(self.costs > alone),
            one=np.flatnonzero(self.fixed_costs < 0),
        )

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return np.flatnonzero(columns[: self.num_facilities] > 0.5)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        chosen = np.sort(as_index_set(solution, self.num_facilities, "facility"))
        servers = chosen[self.costs[chosen].argmin(axis=0)]
        columns = np.zeros(self.num_facilities + self.costs.size)
        columns[chosen] = 1
        columns[self.num_facilities + servers * self.num_customers + np.arange(servers.size)] = 1
        return columns

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.fixed_costs, self.costs
