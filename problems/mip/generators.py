"""Random programs."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..mip_model import MipModel
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import MipInstance
from .knapsacks import knapsack

MIDDLING = {"rows": 10, "columns": 100, "blocks": 1}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"rows": 4, "columns": 25, "blocks": 1}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["knapsack", "binary", "mixed"] = parameter("knapsack", "the kind of program")
    rows: int = parameter(3, "the number of rows", minimum=1)
    columns: int = parameter(15, "the number of columns", minimum=1)
    blocks: int | None = parameter(
        None, "so many of the rows are blocks, which share out the columns", minimum=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rows * self.columns > MAX_NUMBERS:
            raise InputError(f"the matrix would have more than {MAX_NUMBERS:,} cells.")
        if (self.blocks or 0) > min(self.rows, self.columns):
            raise InputError("each block needs a row and a column.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> MipInstance:
    """`knapsack` is Chu and Beasley's: weights 1..1000, capacities of half their sums, correlated profits.

    `binary` has entries from -9 to 9 in a third of its cells, and sides that a random point meets;
    every tenth row is an equality. In `mixed`, a third of its columns are continuous and a third are 0..5.
    With `blocks`, each of the first rows keeps only its own share of the columns.
    """
    from scipy.sparse import csc_array

    shape = rows, columns = recipe.rows, recipe.columns
    count, every = recipe.blocks or 0, np.arange(rows)[:, None]
    kept = (every >= count) | (every == np.arange(columns) * count // columns)
    blocks = [[row] for row in range(count)] or None
    if recipe.type == "knapsack":
        weights = rng.randint(1, 1001, shape) * kept
        profits = weights.sum(axis=0) // kept.sum(axis=0) + rng.randint(0, 501, columns)
        return knapsack(profits, weights, weights.sum(axis=1) // 2, blocks)
    matrix = rng.randint(-9, 10, shape) * (rng.random_sample(shape) < 1 / 3) * kept
    kinds = np.arange(columns) % (3 if recipe.type == "mixed" else 1)
    upper = np.where(kinds == 1, 5, 1)
    activity, equal = matrix @ rng.randint(0, upper + 1), np.arange(rows) % 10 == 9
    sides = np.where(equal, activity, -np.inf), activity + ~equal * rng.randint(0, 5, rows)
    costs = rng.randint(-50, 51, columns).astype(np.float64)
    return MipInstance(
        MipModel("min", costs, csc_array(matrix), *sides, 0 * upper, upper, kinds < 2), blocks
    )
