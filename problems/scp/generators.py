"""The classes of random instances in Paixão's thesis. Its own matrices are lost."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.number_stream import MAX_NUMBERS
from .instance import ScpInstance

MIDDLING = {"type": "size_plus", "rows": 100, "columns": 400, "density": 0.05}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"type": "size_plus", "rows": 30, "columns": 50}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["random", "unicost", "size", "size_plus", "banded"] = parameter(
        "random", "a column costs 1..max_cost, 1, its size, or 3 more; banded has random costs"
    )
    rows: int = parameter(30, "the number of rows", minimum=1)
    columns: int = parameter(100, "the number of columns", minimum=2)
    density: float = parameter(0.15, "the probability of each entry", minimum=0, maximum=1)
    max_cost: int = parameter(99, "the largest random cost", minimum=1, maximum=10**9)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rows * self.columns > MAX_NUMBERS:
            raise InputError(f"the matrix would have more than {MAX_NUMBERS:,} cells.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> ScpInstance:
    """Entries are independent. Then each column gets a row if it has none, and each row two columns.

    In `banded`, the first half of the columns are runs of consecutive rows, of the same mean size.
    """
    rows, columns = recipe.rows, recipe.columns
    matrix = np.array([rng.random_sample(columns) < recipe.density for _ in range(rows)])
    if recipe.type == "banded":
        lengths = np.maximum(1, matrix[:, : columns // 2].sum(axis=0))
        place = np.arange(rows)[:, None] - rng.randint(0, rows - lengths + 1)
        matrix[:, : columns // 2] = (place >= 0) & (place < lengths)
    empty = np.flatnonzero(~matrix.any(axis=0))
    matrix[rng.randint(0, rows, empty.size), empty] = True
    for row in np.flatnonzero(matrix.sum(axis=1) < 2):
        matrix[row, rng.choice(columns, 2, replace=False)] = True
    sizes = matrix.sum(axis=0)
    fixed = {"unicost": np.ones(columns), "size": sizes, "size_plus": sizes + 3}
    costs = fixed.get(recipe.type, rng.randint(1, recipe.max_cost + 1, columns))
    return ScpInstance(costs, map(np.flatnonzero, matrix))
