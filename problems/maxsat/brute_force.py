"""Tiny awkward instances, and their optima by trying every solution: what algorithms are tested against."""

import numpy as np

from .formula import Clause, Formula
from .instance import MaxsatInstance


def random_clauses(
    seed: int, unit_soft: bool
) -> tuple[int, list[Clause], list[tuple[int, Clause]]]:
    """With empty, repeated and always-true clauses, zero and large weights, and unused variables."""
    rng = np.random.default_rng(seed)
    variables = int(rng.integers(1, 11))

    def clause(lengths: list[int]) -> Clause:
        length = rng.choice(lengths)
        return [int(rng.integers(1, variables + 1) * rng.choice([-1, 1])) for _ in range(length)]

    hard = [clause([1, 2, 2, 3, 3, 3, 3, 4]) for _ in range(rng.integers(0, 3 * variables))]
    heaviest = (2, 10, 1000, 10**7)[seed % 4]
    soft = [
        (int(rng.integers(0, heaviest)), clause([1] if unit_soft else [0, 1, 1, 2, 2, 3]))
        for _ in range(rng.integers(0, 3 * variables))
    ]
    return variables, hard + hard[:1] + [clause([0])] * (seed % 31 == 30), soft + soft[:1]


def small(seed: int) -> MaxsatInstance:
    return MaxsatInstance(*random_clauses(seed, unit_soft=False))


def satisfied_weights(formula: Formula) -> list[int]:
    """Of every assignment that satisfies the hard clauses."""
    every = (np.arange(2**formula.num_variables)[:, None] >> np.arange(formula.num_variables)) & 1
    clauses = np.split(formula.literals, formula.starts[1:])[:-1]
    holds = np.array([(every[:, abs(c) - 1] == (c > 0)).any(axis=1) for c in clauses]).reshape(
        -1, len(every)
    )
    weights = formula.weights.astype(object) @ holds[formula.num_hard :].astype(object)
    return list(np.broadcast_to(weights, len(every))[holds[: formula.num_hard].all(axis=0)])


def optimum(instance: MaxsatInstance) -> int | None:
    total = int(sum(instance.weights.tolist()))
    return min((total - weight for weight in satisfied_weights(instance)), default=None)


def solved_case(seed: int) -> tuple[MaxsatInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
