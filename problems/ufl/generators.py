"""Instances like those of UflLib's Körkel-Ghosh and Kochetov-Ivanenko sets, and Guignard's gap family."""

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
    type: Literal["kg_a", "kg_b", "kg_c", "euclidean", "uniform", "gap", "guignard"] = parameter(
        "uniform", "kg is Körkel-Ghosh; gap and guignard have a large duality gap"
    )
    facilities: int = parameter(20, "the number of facilities", minimum=1)
    customers: int = parameter(20, "the number of customers", minimum=1)
    symmetric: bool = parameter(False, "whether the square cost matrix is symmetric")
    duality_gap: float | None = parameter(
        None, "guignard: the LP's gap as a share of the optimum, below 0.5", minimum=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.facilities * self.customers > MAX_NUMBERS:
            raise InputError(f"the instance would have more than {MAX_NUMBERS:,} numbers.")
        if self.symmetric and self.facilities != self.customers:
            raise InputError("a symmetric instance needs as many facilities as customers.")
        if self.type == "guignard":
            self._check_gap_family()
        elif self.duality_gap is not None:
            raise InputError("duality_gap applies only to type=guignard.")

    def _check_gap_family(self) -> None:
        if not 3 <= self.facilities <= self.customers:
            raise InputError("type=guignard needs 3 or more facilities, and no fewer customers.")
        if self.symmetric:
            raise InputError("type=guignard cannot be symmetric.")
        widest = _widest_gap(self.facilities)
        if self.duality_gap is not None and self.duality_gap >= widest:
            raise InputError(
                f"with {self.facilities} facilities, duality_gap must be below {widest:.7g}."
            )


def generate(recipe: Recipe, rng: np.random.RandomState) -> UflInstance:
    """Körkel-Ghosh: links cost 1000..2000, and facilities from 100, 1000 or 10000 to twice that.

    In the others a facility costs 3000. Euclidean: rounded distances in a square of side 7000,
    between points that are both facility and customer. Uniform: links cost 0..10000. Gap: each
    customer has ten links of cost 0..4, and the rest are forbidden.
    """
    if recipe.type == "guignard":
        return _gap_family(recipe, rng)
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


def _gap_family(recipe: Recipe, rng: np.random.RandomState) -> UflInstance:
    """Guignard (1980), section IV: each customer is barred from one facility, and each facility bars some.

    The other links cost 1. With m facilities of cost L and n customers, the LP is worth
    n + L m / (m - 1), and the optimum n + 2 L. L is the whole number nearest to what the gap asks for.
    """
    facilities, customers, gap = recipe.facilities, recipe.customers, recipe.duality_gap
    fixed_cost = float(_FIXED_COST)
    if gap is not None:
        fixed_cost = max(1.0, np.rint(gap * customers / (2 * (_widest_gap(facilities) - gap))))
    every = np.arange(facilities)
    barred = rng.permutation(np.append(every, rng.randint(0, facilities, customers - facilities)))
    costs = np.where(every[:, None] == barred, 10 * fixed_cost, 1.0)
    return UflInstance(np.full(facilities, fixed_cost), costs)


def _widest_gap(facilities: int) -> float:
    """The limit of that family's relative gap as its fixed cost grows."""
    return (facilities - 2) / (2 * (facilities - 1))
