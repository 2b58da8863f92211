"""Instances after Cornuéjols, Sridharan and Thizy (1991)."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import CflpInstance, Sourcing

MIDDLING = {"sites": 60, "customers": 100}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"sites": 16, "customers": 30}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    sites: int = parameter(10, "the number of sites", minimum=1)
    customers: int = parameter(25, "the number of customers", minimum=1)
    ratio: float = parameter(3.0, "of total capacity to total demand", minimum=1, maximum=10**6)
    sourcing: Sourcing = parameter("multi", "whether a customer's demand may be split")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sites * self.customers > MAX_NUMBERS:
            raise InputError(f"the instance would have more than {MAX_NUMBERS:,} numbers.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> CflpInstance:
    """Points lie in the unit square, and a unit of demand costs ten times their distance.

    Demands are 5..35. Capacities are 10..160, and then scaled to the ratio. A site costs 0..90, plus
    100..110 times the root of its capacity. Costs are rounded to cents.
    """
    demands = rng.randint(5, 36, recipe.customers)
    capacities = rng.uniform(10, 160, recipe.sites)
    capacities = np.ceil(capacities * recipe.ratio * demands.sum() / capacities.sum())
    fixed_costs = rng.uniform(0, 90, recipe.sites)
    fixed_costs += rng.uniform(100, 110, recipe.sites) * np.sqrt(capacities)
    apart = rng.random_sample((2, recipe.sites, 1)) - rng.random_sample((2, 1, recipe.customers))
    costs = 10 * np.sqrt((apart * apart).sum(axis=0)) * demands
    return CflpInstance(fixed_costs.round(2), capacities, demands, costs.round(2), recipe.sourcing)
