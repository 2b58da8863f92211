"""The capacitated facility location problem."""

import math
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import (
    LARGEST_EXACT,
    Instance,
    as_index_set,
    as_indices,
    fix_columns,
    frozen_array,
    is_whole,
)
from ..mip_model import MipModel
from ..objective import Objective
from .grains import in_grains
from .transportation import cheapest_shares

Sourcing = Literal["multi", "single"]

_LARGEST = 1e100


class CflpInstance(Instance):
    """Open sites, and serve all demand from them within their capacities, at the least cost.

    `costs` has the shape (sites, customers), and each is for the customer's whole demand. With
    multi-sourcing a demand may be split, and a solution lists the open sites. With single sourcing
    it lists each customer's site.
    """

    problem = "cflp"
    _late_imports = ("scipy.optimize",)

    def __init__(
        self,
        fixed_costs: ArrayLike,
        capacities: ArrayLike,
        demands: ArrayLike,
        costs: ArrayLike,
        sourcing: Sourcing = "multi",
    ) -> None:
        self.fixed_costs = frozen_array(fixed_costs, "fixed costs", 1)
        self.capacities = frozen_array(capacities, "capacities", 1)
        self.demands = frozen_array(demands, "demands", 1)
        self.costs = frozen_array(costs, "costs", 2)
        self.sourcing = sourcing
        self.num_sites, self.num_customers = self.costs.shape
        if sourcing not in ("multi", "single"):
            raise InputError(f"sourcing must be multi or single, not '{sourcing}'.")
        sizes = self.fixed_costs.size, self.capacities.size, self.demands.size
        if sizes != (self.num_sites, *self.costs.shape):
            raise InputError(
                "Costs must be (sites, customers), with a fixed cost and a capacity for each row, "
                "and a demand for each column."
            )
        if min(array.min() for array in (self.fixed_costs, self.capacities, self.demands)) < 0:
            raise InputError("No fixed cost, capacity or demand may be negative.")
        if max(np.abs(array).max() for array in self.content()) > _LARGEST:
            raise InputError(f"No number may be larger than {_LARGEST:g}.")
        self._needs, self._rooms = in_grains(self.demands, self.capacities)

    @cached_property
    def objective(self) -> Objective:
        small = np.abs(self.costs).max(axis=0).sum() + self.fixed_costs.sum() < LARGEST_EXACT / 8
        whole = is_whole(self.costs) and is_whole(self.fixed_costs)
        return Objective("min", bool(self.sourcing == "single" and small and whole))

    def evaluate(self, solution: ArrayLike) -> float:
        sites, shares = self._plan(solution)
        used = shares > 0
        value = math.fsum([*self.fixed_costs[sites], *(self.costs[sites][used] * shares[used])])
        return int(value) if self.objective.integral else value

    def _plan(self, solution: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The open sites, and their shares of each customer's demand."""
        if self.sourcing == "multi":
            sites = np.sort(as_index_set(solution, self.num_sites, "site"))
            if sites.size == 0:
                raise InvalidSolutionError("no site is open")
            if self._rooms[sites].sum() < self._needs.sum():
                raise InvalidSolutionError(f"the open sites {self._shortage(sites)}")
            return sites, cheapest_shares(self.costs[sites], self._needs, self._rooms[sites])
        site_of = as_indices(solution, self.num_sites, "site")
        if site_of.size != self.num_customers:
            raise MalformedSolutionError(
                f"with single sourcing it must list a site for each of the {self.num_customers} "
                f"customers, not {site_of.size}"
            )
        sites = np.unique(site_of)
        serves = sites[:, None] == site_of
        for site in sites[serves @ self._needs > self._rooms[sites]]:
            raise InvalidSolutionError(
                f"site {site} serves a demand of {self.demands[site_of == site].sum():.12g}, "
                f"but its capacity is {self.capacities[site]:.12g}"
            )
        return sites, serves.astype(np.float64)

    def why_infeasible(self) -> str | None:
        if self._rooms.sum() < self._needs.sum():
            return f"all sites together {self._shortage(np.arange(self.num_sites))}"
        if self.sourcing == "single" and self._needs.max() > self._rooms.max():
            return (
                f"customer {self.demands.argmax()} has a demand of {self.demands.max():.12g}, "
                f"but no site's capacity is more than {self.capacities.max():.12g}"
            )
        return None

    def _shortage(self, sites: NDArray[np.int64]) -> str:
        capacity, demand = math.fsum(self.capacities[sites]), math.fsum(self.demands)
        return f"have a capacity of {capacity:.12g}, but the demand is {demand:.12g}"

    def mip_model(self) -> MipModel:
        """The strong model. The sites' columns come first, then the links' shares, site by site.

        Its rows: each customer is served, each site's capacity, their total, and no link without its site.
        """
        from scipy.sparse import block_array, csc_array, diags_array, eye_array, kron

        sites, customers, links = self.num_sites, self.num_customers, self.costs.size
        # Fine grains would be numbers too large for a solver's tolerances.
        lot = max(1, self._needs.sum() >> 24)
        needs, rooms, each_site = self._needs / lot, self._rooms / lot, eye_array(sites)
        matrix = block_array(
            [
                [None, kron(np.ones((1, sites)), eye_array(customers), format="csc")],
                [diags_array(-rooms), kron(each_site, needs[None], format="csc")],
                [csc_array(-rooms[None]), None],
                [kron(each_site, -np.ones((customers, 1)), format="csc"), eye_array(links)],
            ],
            format="csc",
        )
        matrix.eliminate_zeros()
        served = np.ones(customers)
        return MipModel(
            sense="min",
            costs=np.concatenate([self.fixed_costs, self.costs.ravel()]),
            matrix=csc_array(matrix),
            row_lower=np.concatenate([served, np.full(sites + 1 + links, -np.inf)]),
            row_upper=np.concatenate([served, np.zeros(sites), [-needs.sum()], np.zeros(links)]),
            lower=np.zeros(sites + links),
            upper=np.ones(sites + links),
            integer=(np.arange(sites + links) < sites) | (self.sourcing == "single"),
        )

    def reduced_mip_model(self) -> MipModel:
        """No link to a site that cannot take the customer, and a site without a fixed cost is open."""
        least = self._needs if self.sourcing == "single" else np.minimum(self._needs, 1)
        return fix_columns(
            self.mip_model(),
            zero=self.num_sites + np.flatnonzero(self._rooms[:, None] < least),
            one=np.flatnonzero(self.fixed_costs == 0),
        )

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        if self.sourcing == "multi":
            return np.flatnonzero(columns[: self.num_sites] > 0.5)
        return np.asarray(columns[self.num_sites :].reshape(self.costs.shape).argmax(axis=0))

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        sites, shares = self._plan(solution)
        is_open, links = np.zeros(self.num_sites), np.zeros(self.costs.shape)
        is_open[sites], links[sites] = 1.0, shares
        return np.concatenate([is_open, links.ravel()])

    def content(self) -> tuple[NDArray[Any], ...]:
        is_single = np.array([self.sourcing == "single"], dtype=np.int64)
        return self.fixed_costs, self.capacities, self.demands, self.costs, is_single
