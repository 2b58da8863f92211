"""Instances of the shape of Briant and Naddef's, whose car makers' data are not public."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from .instance import MAX_MODELS, OdmpInstance

MIDDLING = {"models": 150, "k": 12}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"models": 60, "k": 8}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["distinct", "equal"] = parameter("distinct", "equal has few different costs")
    models: int = parameter(40, "the number of configurations", minimum=2, maximum=MAX_MODELS)
    k: int = parameter(5, "how many to produce", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.k > self.models:
            raise InputError("k must be at most the number of models.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> OdmpInstance:
    """Option sets are drawn without repeats, by the options' popularities. One has all options.

    A cost is a base, the options' prices and a little noise; in `equal`, prices are 1 to 3 and there
    is no noise. Demands are log-normal, higher for popular sets, and zero for a fifth of them.
    """
    count = recipe.models
    # These two bring the numbers of arcs near those of the paper's instances.
    options, spread = int(np.log2(count) + 1.6), min(4, 5000 / count)
    every = (np.arange(2**options)[:, None] >> np.arange(options)) & 1
    popularity = every @ rng.permutation(np.linspace(-spread, spread, options))
    draws = popularity + rng.gumbel(size=popularity.size)
    draws[-1] = np.inf
    chosen = np.sort(np.argsort(-draws)[:count])
    if recipe.type == "equal":
        costs = 100 * (20 + every[chosen] @ rng.randint(1, 4, options))
    else:
        costs = 2000 + every[chosen] @ rng.randint(50, 600, options) + rng.randint(0, 50, count)
    weights = np.exp((popularity[chosen] - popularity[chosen].mean()) / 3)
    demands = np.ceil(200 * weights * rng.lognormal(size=count)) * (rng.random_sample(count) >= 0.2)
    demands[-1] = max(demands[-1], 1)
    return OdmpInstance(costs, demands, every[chosen], recipe.k)
