"""Random weighted formulas."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .formula import MAX_VARIABLES
from .instance import MaxsatInstance

MIDDLING = {"variables": 150, "clauses": 1200, "hard": 200}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"variables": 18, "clauses": 110}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    variables: int = parameter(14, "the number of variables", minimum=1, maximum=MAX_VARIABLES)
    clauses: int = parameter(80, "the number of clauses", minimum=1)
    length: int = parameter(3, "literals in a clause", minimum=1)
    hard: int = parameter(0, "how many of the clauses are hard", minimum=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size(self.variables, self.clauses, self.length)
        if self.hard > self.clauses:
            raise InputError("there cannot be more hard clauses than clauses.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> MaxsatInstance:
    """Uniform random clauses with weights from 1 to 1000. Many hard clauses can be unsatisfiable."""
    variables = random_subsets(rng, recipe.variables, recipe.clauses, recipe.length)
    clauses = (variables * rng.choice([-1, 1], variables.shape)).tolist()
    weights = rng.randint(1, 1001, recipe.clauses - recipe.hard).tolist()
    soft = zip(weights, clauses[recipe.hard :], strict=True)
    return MaxsatInstance(recipe.variables, clauses[: recipe.hard], soft)


def check_size(variables: int, clauses: int, length: int) -> None:
    if length > variables:
        raise InputError("a clause cannot be longer than the number of variables.")
    if clauses * length > MAX_NUMBERS // 10:
        raise InputError(f"the formula would have more than {MAX_NUMBERS // 10:,} literals.")


def random_subsets(
    rng: np.random.RandomState, size: int, count: int, length: int
) -> NDArray[np.int64]:
    """Rows of different numbers from 1 to `size`, by Floyd's algorithm."""
    rows = np.zeros((count, length), dtype=np.int64)
    for column, largest in enumerate(range(size - length + 1, size + 1)):
        drawn = rng.randint(1, largest + 1, count)
        rows[:, column] = np.where((rows == drawn[:, None]).any(axis=1), largest, drawn)
    return rows
