"""The generalized assignment problem."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..decomposition import Block, Decomposition
from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import LARGEST_EXACT, Instance, as_indices, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective, Sense


class GapInstance(Instance):
    """Give each job to one agent, within the agents' capacities, at the best total cost.

    `costs` and `uses` have the shape (agents, jobs). Costs are any numbers, and are profits when
    `sense` is `max`. Uses and capacities are whole and not negative. A solution lists each job's
    agent.
    """

    problem = "gap"

    def __init__(
        self, costs: ArrayLike, uses: ArrayLike, capacities: ArrayLike, sense: Sense = "min"
    ) -> None:
        self.costs = frozen_array(costs, "costs", 2)
        self.uses = _amounts(uses, "resource uses", 2)
        self.capacities = _amounts(capacities, "capacities", 1)
        self.sense = sense
        self.num_agents, self.num_jobs = self.costs.shape
        if self.uses.shape != self.costs.shape or self.capacities.size != self.num_agents:
            raise InputError("Costs and uses must be (agents, jobs), with one capacity per agent.")
        if sense not in ("min", "max"):
            raise InputError(f"The sense must be min or max, not '{sense}'.")
        # Algorithms count from each job's cheapest cost, so the span must be exact too.
        spans = self.costs.max(axis=0, initial=0) - self.costs.min(axis=0, initial=0)
        if spans.sum() >= LARGEST_EXACT:
            raise InputError("The costs are too large: their total must stay below 2^53.")

    @cached_property
    def objective(self) -> Objective:
        return Objective(self.sense, is_whole(self.costs))

    def evaluate(self, solution: ArrayLike) -> float:
        agents = as_indices(solution, self.num_agents, "agent")
        if agents.size != self.num_jobs:
            raise MalformedSolutionError(f"it has {agents.size} entries for {self.num_jobs} jobs")
        jobs = np.arange(self.num_jobs)
        loads = np.zeros(self.num_agents, dtype=np.int64)
        np.add.at(loads, agents, self.uses[agents, jobs])
        for agent in np.flatnonzero(loads > self.capacities):
            raise InvalidSolutionError(
                f"agent {agent} uses {loads[agent]} of a capacity of {self.capacities[agent]}"
            )
        value = math.fsum(self.costs[agents, jobs])
        return int(value) if self.objective.integral else value

    def mip_model(self) -> MipModel:
        """Column `agent * jobs + job` is 1 when the agent does the job."""
        from scipy.sparse import csc_array

        size = self.costs.size
        columns = np.arange(size)
        agents, jobs = np.divmod(columns, self.num_jobs)
        entries = np.concatenate([np.ones(size), self.uses.ravel()])
        rows = np.concatenate([jobs, self.num_jobs + agents])
        return MipModel(
            sense=self.sense,
            costs=self.costs.ravel(),
            matrix=csc_array((entries, (rows, np.tile(columns, 2)))),
            row_lower=np.concatenate([np.ones(self.num_jobs), np.full(self.num_agents, -np.inf)]),
            row_upper=np.concatenate([np.ones(self.num_jobs), self.capacities]),
            lower=np.zeros(size),
            upper=np.ones(size),
            integer=np.ones(size, dtype=np.bool_),
        )

    def reduced_mip_model(self) -> MipModel:
        """No job goes to an agent whose whole capacity is too small for it."""
        too_large = self.uses > self.capacities[:, None]
        return fix_columns(self.mip_model(), zero=np.flatnonzero(too_large))

    def mip_decomposition(self) -> Decomposition:
        """Each agent's knapsack is a block, and the jobs' rows are the side rows."""
        return Decomposition([Block([self.num_jobs + agent]) for agent in range(self.num_agents)])

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return np.asarray(columns.reshape(self.costs.shape).argmax(axis=0))

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        agents = as_indices(solution, self.num_agents, "agent")
        return np.equal.outer(np.arange(self.num_agents), agents).ravel().astype(np.float64)

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.costs, self.uses, self.capacities


def _amounts(values: ArrayLike, what: str, ndim: int) -> NDArray[np.int64]:
    array = frozen_array(values, what, ndim)
    if not is_whole(array) or array.min() < 0:
        raise InputError(f"The {what} must be whole numbers, and not negative.")
    if (array.sum(axis=1) if ndim == 2 else array).max() >= LARGEST_EXACT:
        raise InputError(f"The {what} are too large: each agent's total must stay below 2^53.")
    amounts = array.astype(np.int64)
    amounts.setflags(write=False)
    return amounts
