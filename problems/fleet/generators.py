"""The chapters' printed problems, and random ones with the same ships, depots and penalties."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, unknown_name
from ..parameters import Parameters, parameter
from .instance import FleetInstance
from .printed import DEPOTS, FEES, NAMES, TYPES, customer, printed_instance
from .records import Passage, Season, Source, Vessel

MIDDLING = {"days": 120, "pairs": 2, "types": 3}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"days": 40, "types": 2}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: str = parameter("random", "random, or a printed problem: i1 to i10, ni1 to ni8")
    days: int | None = parameter(None, "random: the horizon, or else 24", minimum=20, maximum=1000)
    pairs: int | None = parameter(
        None, "random: the sources, and as many destinations, or else 1", minimum=1, maximum=10
    )
    types: int | None = parameter(None, "random: of vessels, or else 2", minimum=1, maximum=4)
    depots: int | None = parameter(None, "that can be leased", minimum=0, maximum=3)
    lag: bool = parameter(True, "whether consumption lags by a day, as in the book's results")

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "type", self.type.lower())
        if self.type not in ("random", *NAMES):
            raise unknown_name("type", self.type, ["random", *NAMES])
        if self.type != "random" and (self.days or self.pairs or self.types):
            raise InputError("a printed problem has its own days, pairs and types.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> FleetInstance:
    if recipe.type != "random":
        return printed_instance(recipe.type, recipe.depots or 0, int(recipe.lag))
    return _draw(recipe, rng)


def _draw(recipe: Recipe, rng: np.random.RandomState) -> FleetInstance:
    """Sources and destinations face each other across a sea, and depots lie in its far half.

    As in the largest printed problem, the smallest type crosses it in about a sixteenth of the
    horizon, and the largest in twice that. A source's own vessels can carry about what its
    destination needs. The charters alone can carry more, so there is a feasible plan.
    """
    days, pairs, types = recipe.days or 24, recipe.pairs or 1, TYPES[: recipe.types or 2]
    width = min(15.0, max(3.0, days / 16))
    sources = {f"S{k + 1}": complex(*rng.uniform(0, (0.2, 0.8))) for k in range(pairs)}
    customers = {f"D{k + 1}": complex(*rng.uniform((1, 0), (1.2, 0.8))) for k in range(pairs)}
    depots = [
        replace(depot, stock=100_000 * rng.randint(depot.capacity // 100_000 + 1))
        for depot in DEPOTS[: recipe.depots or 0]
    ]
    stores = {depot.name: complex(*rng.uniform((0.5, 0), (0.8, 0.8))) for depot in depots}
    passages = {
        (kind.name, start, end): max(1, round(abs(here - there) * width * (1 + size / 3)))
        for size, kind in enumerate(types)
        for starts, ends in ((sources, customers), (sources, stores), (stores, customers))
        for start, here in starts.items()
        for end, there in ends.items()
    }
    destinations, seasons, vessels = [], [], []
    for source, name in zip(sources, customers, strict=True):
        rates = (10_000 * rng.randint(12, 19, 2)).tolist()
        crossings = [passages[kind.name, source, name] for kind in types]
        stock = 2_250_000 + rates[0] * (crossings[0] + rng.randint(2, 12))
        destinations.append(customer(name, stock, rates[0]))
        seasons.append(Season(name, rng.randint(days // 3, 2 * days // 3), rates[1]))
        shares = rng.dirichlet([3] * len(types)) * rng.uniform(0.8, 1.2)
        for kind, fee, crossing, share in zip(types, FEES, crossings, shares, strict=False):
            needed, label = 2 * crossing / kind.capacity, f"{source} {kind.name}"
            if owned := round(share * needed * sum(rates) / 2):
                vessels.append(Vessel(f"{label} own", kind.name, source, owned))
            offered = math.ceil(needed * max(rates) * (1 if kind is types[0] else 0.2))
            vessels.append(Vessel(f"{label} charter", kind.name, source, offered, fee))
    return FleetInstance(
        days=days,
        lag=int(recipe.lag),
        sources=[Source(name) for name in sources],
        destinations=destinations,
        seasons=seasons,
        depots=depots,
        types=types,
        passages=[Passage(*ends, length) for ends, length in passages.items()],
        vessels=vessels,
    )
