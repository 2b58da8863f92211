"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

from ..maxsat.brute_force import random_clauses, satisfied_weights
from .instance import BoopInstance


def small(seed: int) -> BoopInstance:
    return BoopInstance(*random_clauses(seed, unit_soft=True))


def optimum(instance: BoopInstance) -> int | None:
    return max(satisfied_weights(instance), default=None)


def solved_case(seed: int) -> tuple[BoopInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
