"""A formula as the kernels see it. Literal 2v + 1 is variable v, and 2v is its negation."""

import numpy as np
from numpy.typing import NDArray

from ...problems.maxsat import Formula
from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.struct import Struct

PROBLEMS = ("boop", "maxsat")

LARGE = 5000
"""With more variables, a step that looks at all of them is too slow."""

Indices = NDArray[np.int32]


class Data(Struct):
    """No clause is empty or always true, or has a literal twice."""

    starts: Indices  # (clauses + 1,)
    literals: Indices
    occurrence_starts: Indices  # (2 variables + 1,)
    occurrences: Indices  # each literal's clauses
    costs: Floats  # (clauses,) of falsifying a soft clause, and 0 for a hard one
    profits: Floats  # (variables,) of true over false
    waivers: Floats  # (clauses,) the profit to give up to satisfy a once soft clause; else 0
    unsatisfiable: bool  # some hard clause is empty


def to_data(formula: Formula, as_boop: bool) -> Data:
    """With `as_boop`, all clauses are hard, by section 1.5 of the chapter.

    A soft unit is a profit on its variable. Any other soft clause gets a variable of its own, after
    the formula's, which earns the weight but may be true only if the clause holds.
    """
    variables, count = formula.num_variables, formula.starts.size - 1
    pairs = np.sort(
        formula.clause_of * (2 * variables)
        + 2 * (abs(formula.literals) - 1)
        + (formula.literals > 0)
    )
    # `np.unique` hashes, which takes seconds on millions of numbers.
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    clause_of, literals = np.divmod(pairs, 2 * variables)
    lengths = np.bincount(clause_of, minlength=count)
    hard = np.arange(count) < formula.num_hard
    costs = np.append(np.zeros(formula.num_hard), formula.weights.astype(np.float64))

    kept = (lengths > 0) & (hard | (costs > 0))
    kept[clause_of[1:][pairs[1:] >> 1 == pairs[:-1] >> 1]] = False
    is_profit = ~hard & (lengths == 1) & as_boop
    kept, unit = kept & ~is_profit, is_profit[clause_of]
    signs = 2 * (literals[unit] & 1) - 1
    profits = np.bincount(literals[unit] >> 1, signs * costs[clause_of[unit]], variables).astype(
        np.float64
    )
    literals = literals[kept[clause_of]]
    clause_of = (np.cumsum(kept) - 1)[clause_of[kept[clause_of]]]
    costs = costs[kept]
    waivers = costs * as_boop

    if as_boop:
        soft = np.flatnonzero(costs)
        clause_of = np.append(clause_of, soft)
        literals = np.append(literals, 2 * (variables + np.arange(soft.size)))
        profits, costs = np.append(profits, costs[soft]), np.zeros(costs.size)
    return Data(
        starts=_starts(clause_of, costs.size),
        literals=literals[np.argsort(clause_of, kind="stable")].astype(np.int32),
        occurrence_starts=_starts(literals, 2 * profits.size),
        occurrences=(np.sort(literals << 32 | clause_of) & (2**32 - 1)).astype(np.int32),
        costs=costs,
        profits=profits,
        waivers=waivers,
        unsatisfiable=bool((hard & (lengths == 0)).any()),
    )


def soft_scale(data: Data) -> float:
    """What a once soft clause, and profit, count beside a hard clause if there are both kinds.

    At equal weights, a flip that mends a hard clause breaks several others, and is never made.
    """
    return 1 / 16 if data.waivers.any() and not data.waivers.all() else 1.0


def _starts(groups: Ints, count: int) -> Indices:
    return np.append(0, np.cumsum(np.bincount(groups, minlength=count))).astype(np.int32)
