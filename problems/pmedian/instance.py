"""The p-median problem."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError
from ..instance import LARGEST_EXACT, Instance, as_index_set, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective
from ..parameters import is_whole_number
from ..ufl import UflInstance


class PmedianInstance(Instance):
    """Open exactly `p` sites so that the customers' distances to their nearest open one add up to least.

    `distances` has the shape (sites, customers). A solution lists the open sites.
    """

    problem = "pmedian"

    def __init__(self, distances: ArrayLike, p: int) -> None:
        matrix = frozen_array(distances, "distances", 2)
        self._location = UflInstance(np.zeros(len(matrix)), matrix)
        self._set_sizes(matrix.shape[0], matrix.shape[1], p)

    def _set_sizes(self, sites: int, customers: int, p: int) -> None:
        self.num_sites, self.num_customers = sites, customers
        if not (is_whole_number(p) and 1 <= p <= self.num_sites):
            raise InputError(f"p must be a whole number from 1 to {self.num_sites}, not {p}.")
        self.p = int(p)

    @cached_property
    def distances(self) -> NDArray[np.float64]:
        return self._location.costs

    @cached_property
    def objective(self) -> Objective:
        small = np.abs(self.distances).max(axis=0).sum() < LARGEST_EXACT / 8
        return Objective("min", bool(small and is_whole(self.distances)))

    def evaluate(self, solution: ArrayLike) -> float:
        chosen = as_index_set(solution, self.num_sites, "site")
        if chosen.size != self.p:
            raise InvalidSolutionError(f"{chosen.size} sites are open, not {self.p}")
        return self._value(chosen)

    def _value(self, chosen: NDArray[np.int64]) -> float:
        return self._location.evaluate(chosen)

    def mip_model(self) -> MipModel:
        """The strong facility location model, with one more row for the number of sites."""
        from scipy.sparse import csc_array, vstack

        model = self._location.mip_model()
        return replace(
            model,
            matrix=vstack([model.matrix, csc_array(model.integer[None] * 1.0)], format="csc"),
            row_lower=np.append(model.row_lower, self.p),
            row_upper=np.append(model.row_upper, self.p),
        )

    def reduced_mip_model(self) -> MipModel:
        """No link to a customer's p - 1 farthest sites: one of the others is open."""
        farthest = np.sort(self.distances, axis=0)[self.num_sites - self.p]
        links = np.flatnonzero(self.distances > farthest)
        return fix_columns(self.mip_model(), zero=self.num_sites + links)

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return self._location.solution_from_columns(columns)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        return self._location.columns_from_solution(solution)

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.distances, np.array([self.p], dtype=np.int64)
