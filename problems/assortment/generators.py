"""Chains of any size. The chapter's data are private, so only its sizes and margins carry over."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from .fields import Floats
from .instance import AssortmentInstance

_MOST_PAIRS = 5_000_000

MIDDLING = {"stores": 40, "skus": 29, "planograms": 5}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"stores": 6, "skus": 8, "planograms": 3}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    stores: int = parameter(3, "the number of stores", minimum=1)
    skus: int = parameter(5, "the number of SKUs", minimum=1)
    planograms: int = parameter(2, "the most planograms", minimum=1, maximum=1000)
    demand: float = parameter(6.0, "the mean demand for a SKU in a store", minimum=0.1, maximum=100)
    regions: int = parameter(6, "groups of stores with a taste in common", minimum=1, maximum=1000)
    pack: int | None = parameter(
        None, "the units in a pack, if not 1, 2, 4 or 6 at random", minimum=1, maximum=1000
    )
    replenishments: int = parameter(4, "of each SKU", minimum=1, maximum=1000)
    holding: float = parameter(0.3, "the holding cost, in costs", minimum=0, maximum=10)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stores * self.skus > _MOST_PAIRS:
            raise InputError(f"stores times skus must be at most {_MOST_PAIRS:,}.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> AssortmentInstance:
    """Demand is the product of lognormal factors: the SKU's, the store's, the region's taste and noise.

    A module holds a quarter of the SKUs once, but has at most 5 shelves of 120. Stores have 1 to 3
    modules by their size, and a back room and a budget in proportion to their shelves.
    """

    def factors(deviation: float, *shape: int) -> Floats:
        return np.exp(deviation * rng.standard_normal(shape) - deviation**2 / 2)

    stores, skus = recipe.stores, recipe.skus
    sizes, popularity = factors(0.4, stores), factors(0.6, skus)
    tastes = factors(0.5, recipe.regions, skus)[rng.randint(0, recipe.regions, stores)]
    demands = recipe.demand * sizes[:, None] * popularity * tastes * factors(0.3, stores, skus)
    prices = (10 * factors(0.4, skus) + 0.5).round(1)
    costs = (prices / rng.uniform(1.35, 2.35, skus)).round(2)
    packs = rng.choice([1, 2, 4, 6], skus)
    shelves = min(max(skus // 10, 1), 5)
    length = min(max(round(2.5 * skus / shelves), 20), 120)
    modules = 1 + (sizes > 0.8) + (sizes > 1.2).astype(int)
    # About the units that a store would like: its facings show the better sellers.
    wanted = modules * shelves * length / 10 * 2 * recipe.demand * sizes
    return AssortmentInstance(
        {"planograms": recipe.planograms, "shelves": shelves, "shelf length": length},
        {
            "width": rng.randint(5, 16, skus),
            "depth": rng.randint(3, 9, skus),
            "max facings": 3,
            "pack": recipe.pack or packs,
            "cost": costs,
            "holding cost": (recipe.holding * costs).round(2),
            "replenishments": recipe.replenishments,
            "price": prices,
            "sale price": (0.7 * prices).round(2),
            "sale demand": 0.25,
            "clearance price": (0.3 * prices).round(2),
            "clearance demand": 0.25,
            "dispersion": np.where(recipe.demand * popularity > 12, 1.5, 0),
        },
        {
            "modules": modules,
            "back room": np.rint(wanted * rng.uniform(3, 8, stores)),
            "budget": np.rint(wanted * rng.uniform(12, 20, stores)),
        },
        np.where(demands < 10, demands.round(1), demands.round()),
    )
