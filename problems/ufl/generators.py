"""Instances like those of UflLib's Körkel-Ghosh and Kochetov-Ivanenko sets."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import UflInstance

_KOERKEL_GHOSH = {"kg_a": 100, "kg_b": 1000, "kg_c": 10_000}
_FIXED_COST = 3000
_CHEAP_LINKS = 10

MIDDLING = {"type": "kg_b", "facilities": 60, "customers": 60}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"type": "kg_b", "facilities": 16, "customers": 25}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["kg_a", "kg_b", "kg_c", "euclidean", "uniform", "gap"] = parameter(
        "uniform", "kg is Körkel-Ghosh; gap has a large duality gap"
    )
    facilities: int = parameter(20, "the number of facilities", minimum=1)
    customers: int = parameter(20, "the number of customers", minimum=1)
    symmetric: bool = parameter(False, "whether the square cost matrix is symmetric")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.facilities * self.customers > MAX_NUMBERS:
            raise InputError(f"the instance would have more than {MAX_NUMBERS:,} numbers.")
        if self.symmetric and self.facilities != self.customers:
            raise InputError("a symmetric instance needs as many facilities as customers.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> UflInstance:
    """Körkel-Ghosh: links cost 1000..2000, and facilities from 100, 1000 or 10000 to twice that.

    In the others a facility costs 3000. Euclidean: rounded distances in a square of side 7000,
    between points that are both facility and customer. Uniform: links cost 0..10000. Gap: each
    customer has ten links of cost 0..4, and the rest are forbidden.
    """
    shape = facilities, customers = recipe.facilities, recipe.customers
    fixed_costs = np.full(facilities, _FIXED_COST)
    if recipe.type in _KOERKEL_GHOSH:
        least = _KOERKEL_GHOSH[recipe.type]
        fixed_costs = rng.randint(least, 2 * least + 1, facilities)
        costs = rng.randint(1000, 2001, shape)
    elif recipe.type == "euclidean":
        x, y = 7000 * rng.random_sample((2, max(shape)))
        costs = np.rint(
            np.hypot(x[:facilities, None] - x[:customers], y[:facilities, None] - y[:customers])
        )
    elif recipe.type == "uniform":
        costs = rng.randint(0, 10_001, shape)
    else:
        cheap = rng.random_sample(shape).argsort(axis=0) < _CHEAP_LINKS
        costs = np.where(cheap, rng.randint(0, 5, shape), 10 * _FIXED_COST)
    if recipe.symmetric:
        costs = np.triu(costs) + np.triu(costs, 1).T
    return UflInstance(fixed_costs, costs)
