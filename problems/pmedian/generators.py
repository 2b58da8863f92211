"""Random graphs like Beasley's."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..parameters import Parameters, parameter
from .graph import MAX_VERTICES, shortest_paths
from .instance import PmedianInstance

MIDDLING = {"vertices": 70, "edges": 400, "p": 5}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"vertices": 30, "edges": 90, "p": 4}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    vertices: int = parameter(30, "the number of vertices", minimum=2, maximum=MAX_VERTICES)
    edges: int = parameter(60, "the number of random edges", minimum=0, maximum=10**7)
    p: int = parameter(4, "the number of sites to open", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p > self.vertices:
            raise InputError("p must be at most the number of vertices.")


def generate(recipe: Recipe, rng: np.random.RandomState) -> PmedianInstance:
    """A path through all vertices and the random edges, each of cost 1..100."""
    path = np.arange(recipe.vertices)
    ends = np.vstack(
        [np.column_stack([path[:-1], path[1:]]), rng.randint(0, path.size, (recipe.edges, 2))]
    )
    costs = rng.randint(1, 101, len(ends)).astype(np.float64)
    return PmedianInstance(shortest_paths(recipe.vertices, ends, costs), recipe.p)
