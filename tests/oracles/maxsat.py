import numpy as np

from boundbench.problems.maxsat import MaxsatInstance

MIDDLING = {"variables": 150, "clauses": 1200, "hard": 200}
REPEATABLE = {"variables": 18, "clauses": 110}


def random_clauses(seed, unit_soft):
    """With empty, repeated and always-true clauses, zero and large weights, and unused variables."""
    rng = np.random.default_rng(seed)
    variables = int(rng.integers(1, 11))

    def clause(lengths):
        length = rng.choice(lengths)
        return (rng.integers(1, variables + 1, length) * rng.choice([-1, 1], length)).tolist()

    hard = [clause([1, 2, 2, 3, 3, 3, 3, 4]) for _ in range(rng.integers(0, 3 * variables))]
    heaviest = (2, 10, 1000, 10**7)[seed % 4]
    soft = [
        (int(rng.integers(0, heaviest)), clause([1] if unit_soft else [0, 1, 1, 2, 2, 3]))
        for _ in range(rng.integers(0, 3 * variables))
    ]
    return variables, hard + hard[:1] + [[]] * (seed % 31 == 30), soft + soft[:1]


def small(seed):
    return MaxsatInstance(*random_clauses(seed, unit_soft=False))


def satisfied_weights(formula):
    """Of every assignment that satisfies the hard clauses."""
    every = (np.arange(2**formula.num_variables)[:, None] >> np.arange(formula.num_variables)) & 1
    clauses = np.split(formula.literals, formula.starts[1:])[:-1]
    holds = np.array([(every[:, abs(c) - 1] == (c > 0)).any(axis=1) for c in clauses]).reshape(
        -1, len(every)
    )
    weights = formula.weights.astype(object) @ holds[formula.num_hard :].astype(object)
    return np.broadcast_to(weights, len(every))[holds[: formula.num_hard].all(axis=0)].tolist()


def optimum(instance):
    total = sum(instance.weights.tolist())
    return min((total - weight for weight in satisfied_weights(instance)), default=None)
