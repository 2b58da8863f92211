"""Instances after section 7.1 of Guignard and Spielberg's report."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from .instance import NetworkInstance

_SUPPLY_FOR_A_CUSTOMER = 700
_MOST_LANES = 5_000_000
_DRAWS = 100

MIDDLING = {"sizes": "15x30x40x40", "fixed_cost": 100_000}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"sizes": "4x8x8x12", "fixed_cost": 100_000}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    sizes: str = parameter("4x5x5x10", "the nodes in each layer, from sources to customers")
    fixed_cost: int = parameter(10_000, "of each facility", minimum=0, maximum=10**12)
    density: float = parameter(
        0.65, "the share of the next layer that a node has lanes to", minimum=0, maximum=1
    )
    capacity: float = parameter(
        3.0, "of a layer of depots, in total demands", minimum=1, maximum=1000
    )
    varied: bool = parameter(False, "whether fixed costs vary, and grow with the capacity")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"[1-9]\d{0,6}(x[1-9]\d{0,6})+", self.sizes):
            raise InputError(f"sizes must be two or more counts, like 4x5x10, not '{self.sizes}'.")
        if sum(a * b for a, b in pairwise(_counts(self))) > _MOST_LANES:
            raise InputError(f"the layers would have room for more than {_MOST_LANES:,} lanes.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> NetworkInstance:
    """Demands are 300..500, the sources have 700 for each customer, and unit costs are 0..500.

    Capacities lie between a half and one and a half times their layer's mean. The paper leaves those
    open. An infeasible draw is followed by another.
    """
    for _ in range(_DRAWS):
        instance = _draw(recipe, rng)
        if instance.why_infeasible() is None:
            return instance
    raise InputError(f"None of {_DRAWS} such networks is feasible. Raise density or capacity.")


def _counts(recipe: Recipe) -> list[int]:
    return [int(count) for count in recipe.sizes.split("x")]


def _draw(recipe: Recipe, rng: np.random.RandomState) -> NetworkInstance:
    counts = _counts(recipe)
    demands, starts = rng.randint(300, 501, counts[-1]), np.cumsum([0, *counts])
    quantities, fixed_costs, lanes = [], [], []
    for layer, (count, following) in enumerate(pairwise(counts)):
        total = recipe.capacity * demands.sum() if layer else _SUPPLY_FOR_A_CUSTOMER * demands.size
        shares = rng.uniform(0.5, 1.5, count)
        quantities.append(np.ceil(shares * total / count))
        factors = np.sqrt(shares) * rng.uniform(0.7, 1.3, count)
        fixed_costs.append(
            np.rint(recipe.fixed_cost * (factors if recipe.varied else np.ones(count)))
        )
        ranks = rng.random_sample((count, following)).argsort(axis=1)
        is_lane = ranks < max(1, round(recipe.density * following))
        unreached = np.flatnonzero(~is_lane.any(axis=0))
        is_lane[rng.randint(0, count, unreached.size), unreached] = True
        lanes.append(np.argwhere(is_lane) + starts[layer : layer + 2])
    letters = ["S", *(f"D{layer}." for layer in range(1, len(counts) - 1)), "C"]
    return NetworkInstance(
        np.repeat(np.arange(len(counts)), counts),
        np.concatenate([*quantities, demands]),
        np.concatenate([*fixed_costs, np.zeros(demands.size)]),
        np.vstack(lanes),
        rng.randint(0, 501, sum(map(len, lanes))),
        names=[f"{letters[layer]}{k + 1}" for layer, n in enumerate(counts) for k in range(n)],
    )
