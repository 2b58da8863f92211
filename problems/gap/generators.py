"""Types A to D as Chu and Beasley (1997) define them, and type E of Laguna et al. (1995)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import GapInstance

MIDDLING = {"type": "d", "agents": 10, "jobs": 120}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"type": "d", "agents": 4, "jobs": 30}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["a", "b", "c", "d", "e"] = parameter("c", "a is loose; d and e are the hardest")
    agents: int = parameter(4, "the number of agents", minimum=1)
    jobs: int = parameter(24, "the number of jobs", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if 2 * self.agents * self.jobs > MAX_NUMBERS:
            raise InputError(f"the instance would have more than {MAX_NUMBERS:,} numbers.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> GapInstance:
    """An instance to minimise. With very few jobs per agent it can be infeasible.

    A, B, C: uses in 5..25, costs in 10..50.  D: uses in 1..100, costs 111 - use + (-10..10).
    E: uses 1 - 10 ln U(0, 1], costs 1000 / use - 10 U[0, 1].
    Capacities of C, D, E are 80% of the agent's total use over the number of agents. Those of A
    are 9 jobs / agents + 0.4 R, where R is the largest load when each job has its cheapest agent.
    Those of B are 70% of A's.
    """
    shape = (recipe.agents, recipe.jobs)
    if recipe.type == "d":
        uses = rng.randint(1, 101, shape)
        costs = 111 - uses + rng.randint(-10, 11, shape)
    elif recipe.type == "e":
        uses = (1 - 10 * np.log(1 - rng.random_sample(shape))).astype(np.int64)
        costs = np.maximum(1, (1000 / uses - 10 * rng.random_sample(shape)).astype(np.int64))
    else:
        uses = rng.randint(5, 26, shape)
        costs = rng.randint(10, 51, shape)

    if recipe.type in ("a", "b"):
        cheapest = costs.argmin(axis=0)
        largest_load = np.bincount(cheapest, uses[cheapest, np.arange(recipe.jobs)]).max()
        loose = 9 * recipe.jobs / recipe.agents + 0.4 * largest_load
        capacities = np.full(recipe.agents, loose if recipe.type == "a" else 0.7 * loose)
    else:
        capacities = 0.8 * uses.sum(axis=1) / recipe.agents
    if recipe.type == "e":
        capacities = np.maximum(capacities, uses.max(axis=1))
    return GapInstance(costs, uses, np.floor(capacities))
