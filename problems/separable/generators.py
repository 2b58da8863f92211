"""The two classes of Li, Sun and Wang's section 2.5. Every variable takes the values 1 to 5."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import Floats, SeparableInstance

_VALUES = np.arange(1.0, 6.0)

MIDDLING = {"type": "pkp", "variables": 150, "rows": 30, "whole": True}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"type": "pkp", "variables": 20, "rows": 5, "whole": True}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["pip", "pkp"] = parameter("pip", "cubic polynomials, or a polynomial knapsack")
    variables: int = parameter(10, "how many", minimum=1)
    rows: int = parameter(3, "how many", minimum=1)
    whole: bool = parameter(False, "whether all coefficients are whole, and not only a pip's costs")

    def __post_init__(self) -> None:
        super().__post_init__()
        if _VALUES.size * self.variables * (self.rows + 2) > MAX_NUMBERS:
            raise InputError(f"the table would have more than {MAX_NUMBERS:,} numbers.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> SeparableInstance:
    """`pip`: costs and uses are cubics with no constant, and coefficients in [-10, 10]. Each limit is
    halfway between the uses of all 1 and all 5. With many rows and few variables, nothing may fit.

    `pkp`: the cost is -c x + d (e - x)^3, with c in [1, 50], d in [1, 10] and e in [1, 5]. Uses are
    a x with a in [1, 50], and each limit is 0.7 of the use of all 5.
    """
    variables, rows = recipe.variables, recipe.rows

    def draw(low: int, high: int, *shape: int, whole: bool = recipe.whole) -> Floats:
        drawn = rng.randint(low, high + 1, shape) if whole else rng.uniform(low, high, shape)
        return drawn.astype(np.float64)

    if recipe.type == "pip":
        costs = _cubics(draw(-10, 10, 3, variables, 1, 1, whole=True))
        uses = _cubics(draw(-10, 10, 3, variables, 1, rows))
        limits = (uses[:, 0] + uses[:, -1]).sum(axis=0) / 2
    else:
        slopes, bends, centres = (draw(1, high, variables, 1) for high in (50, 10, 5))
        distances = centres - _VALUES
        costs = bends * distances * distances * distances - slopes * _VALUES
        uses = draw(1, 50, variables, 1, rows) * _VALUES[:, None]
        limits = uses[:, -1].sum(axis=0) * 7 / 10
    return SeparableInstance(
        [f"x{variable + 1}" for variable in range(variables) for _ in _VALUES],
        np.tile(_VALUES, variables),
        costs.ravel(),
        uses.reshape(-1, rows),
        np.floor(limits) if recipe.whole else limits,
    )


def _cubics(coefficients: Floats) -> Floats:
    """By variable, value and function."""
    (linear, square, cube), values = coefficients, _VALUES[:, None]
    return np.asarray(((cube * values + square) * values + linear) * values)
