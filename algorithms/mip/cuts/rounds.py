"""Cut and branch: rounds of cuts at the root, until the bound stalls (Linderoth and Ralphs, 10.2.1.2)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...common.compiled.arrays import Floats
from ..implications import Implications, tolerant
from ..linear import Lp, fractional_columns
from ..numerics.simplex import Solved
from ..program import Program
from .cliques import Cliques
from .covers import Covers
from .cut import Cut
from .gomory import gomory_cuts

Separator = Callable[[Floats], Iterator[Cut | None]]
"""Cuts for an LP solution. It yields None for a try that fails, so that the caller can watch the clock."""

_MOST_ROUNDS = 30
_PATIENCE = 3
_STALLING = 0.01
"""The rounds end when the last `_PATIENCE` have made no more than this share of the whole gain."""
_MOST_CANDIDATES = 400
_MOST_IN_A_ROUND = 100
_LEAST_DEPTH = 1e-4
_PARALLEL = 0.9
_SLACK = 1e-6


class Kinds(NamedTuple):
    covers: bool
    cliques: bool
    gomory: bool


def add_cuts(
    program: Program, lp: Lp, kinds: Kinds, solved: Solved, lower: Floats, upper: Floats
) -> Solved:
    """From the root's LP, `solved` within these bounds, to the last one. The cuts that bind stay in it."""
    if solved.values is None or not program.has_time_for(4 * program.model.matrix.nnz):
        return solved
    separators, bounds = _separators(program, lp, kinds), [solved.bound]
    first = program.model.row_lower.size
    for _ in range(_MOST_ROUNDS):
        assert solved.values is not None
        program.prove(solved.bound)
        cuts = _separate(program, separators, solved.values)
        if not cuts:
            break
        _remove_slack_cuts(lp, first, solved.values)
        before = lp.model.row_lower.size
        lp.simplex.add_rows(*_as_rows(cuts, lower.size))
        after = lp.solve(lower, upper)
        if after.bound == np.inf:
            return after
        if after.values is None or after.bound == -np.inf:
            lp.simplex.remove_rows(np.arange(before, before + len(cuts)))
            break
        solved = after
        bounds.append(solved.bound)
        if _has_stalled(bounds):
            break
    assert solved.values is not None
    _remove_slack_cuts(lp, first, solved.values)
    program.run.report_counters(cuts=lp.model.row_lower.size - first)
    return solved


def _has_stalled(bounds: list[float]) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    noise = 1e-9 * max(1.0, abs(bounds[-1]))
    return bounds[-1] - bounds[-1 - _PATIENCE] <= _STALLING * (bounds[-1] - bounds[0]) + noise


def _separators(program: Program, lp: Lp, kinds: Kinds) -> list[Separator]:
    wide = tolerant(program.model)
    implied, first = Implications(wide), wide.row_lower.size
    if not implied.is_consistent:
        return []

    def gomory(values: Floats) -> Iterator[Cut | None]:
        model = replace(
            lp.model,
            lower=implied.lower,
            upper=implied.upper,
            row_lower=np.append(wide.row_lower, lp.model.row_lower[first:]),
            row_upper=np.append(wide.row_upper, lp.model.row_upper[first:]),
        )
        # A dense row slows every LP of the tree.
        longest = 100 + 0.15 * values.size
        for cut in gomory_cuts(model, lp, values):
            yield cut if cut and cut.columns.size <= longest else None

    separators = Covers(implied).separate, Cliques(implied).separate, gomory
    return [separator for separator, is_on in zip(separators, kinds, strict=True) if is_on]


def _separate(program: Program, separators: list[Separator], values: Floats) -> list[Cut]:
    """The deepest cuts, without those that are nearly parallel to a deeper one."""
    found = []
    for separator in separators if fractional_columns(program, values).size else ():
        for cut in separator(values):
            if program.run.should_stop():
                return []
            if cut and cut.columns.size:
                norm = np.linalg.norm(cut.coefficients)
                depth = (cut.coefficients @ values[cut.columns] - cut.side) / norm
                if depth > _LEAST_DEPTH:
                    found.append((depth, norm, cut))
    if not found:
        return []
    _, norms, cuts = zip(*sorted(found, key=lambda each: -each[0])[:_MOST_CANDIDATES], strict=True)
    matrix, _ = _as_rows(list(cuts), values.size)
    cosines = (matrix @ matrix.T).toarray() / np.outer(norms, norms)
    chosen: list[int] = []
    for place in range(len(cuts)):
        if (cosines[place, chosen] < _PARALLEL).all():
            chosen.append(place)
    return [cuts[place] for place in chosen[:_MOST_IN_A_ROUND]]


def _as_rows(cuts: list[Cut], width: int) -> tuple[csr_array, Floats]:
    columns, coefficients, sides = zip(*cuts, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(coefficients), np.concatenate(columns), starts
    return csr_array(entries, shape=(len(cuts), width)), np.array(sides)


def _remove_slack_cuts(lp: Lp, first: int, values: Floats) -> None:
    slacks = (lp.model.row_upper - lp.model.matrix @ values)[first:]
    lp.simplex.remove_rows(first + np.flatnonzero(slacks > _SLACK))
