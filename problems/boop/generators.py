"""Random, graph-stability and covering instances. The originals of these classes are lost."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..maxsat.formula import MAX_VARIABLES
from ..maxsat.generators import check_size, random_subsets
from ..parameters import Parameters, parameter
from .instance import BoopInstance

MIDDLING = {"variables": 300, "clauses": 2000}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"variables": 25, "clauses": 90}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    type: Literal["random", "stability", "covering"] = parameter("random", "the class")
    variables: int = parameter(20, "the number of variables", minimum=2, maximum=MAX_VARIABLES)
    clauses: int = parameter(60, "the number of clauses", minimum=1)
    length: int | None = parameter(None, "literals in a clause: 3, 2 or 10 unless given", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size(self.variables, self.clauses, self.literals)
        if self.type == "stability" and self.literals != 2:
            raise InputError("the clauses of a stability instance are edges, of length 2.")

    @property
    def literals(self) -> int:
        return self.length or {"random": 3, "stability": 2, "covering": 10}[self.type]


def generate(recipe: Recipe, rng: np.random.RandomState) -> BoopInstance:
    """Making a variable true earns from 1 to the number of variables. All false is feasible.

    Random: a clause's first literal is negated, and each other one with probability 3/4.
    Stability: the ends of a random edge are not both true. Covering: a true variable is a column
    left out of the cover, and each row keeps one of its columns.
    """
    literals = -random_subsets(rng, recipe.variables, recipe.clauses, recipe.literals)
    if recipe.type == "random":
        literals[:, 1:] *= rng.choice([1, 1, 1, -1], literals[:, 1:].shape)
    profits = rng.randint(1, recipe.variables + 1, recipe.variables).tolist()
    soft = [(profit, [variable]) for variable, profit in enumerate(profits, start=1)]
    return BoopInstance(recipe.variables, literals.tolist(), soft)
