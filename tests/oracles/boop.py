from boundbench.problems.boop import BoopInstance
from tests.oracles.maxsat import random_clauses, satisfied_weights

MIDDLING = {"variables": 300, "clauses": 2000}
REPEATABLE = {"variables": 25, "clauses": 90}


def small(seed):
    return BoopInstance(*random_clauses(seed, unit_soft=True))


def optimum(instance):
    return max(satisfied_weights(instance), default=None)
