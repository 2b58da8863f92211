"""Dives with column fixing, after Caprara, Fischetti and Toth (1999)."""

from collections.abc import Iterator

import numpy as np

from ..common.compiled.arrays import Ints
from .covers import LAGRANGIAN, greedy_cover
from .matrix import DELETED, REBUILDING, TAKEN, Part
from .relaxation import core_columns
from .root import Root

_REACH = 0.02
_STEPS = 150
_PATIENCE = 10
_COVERS = 5
_SURE = 0.9
_ROWS_PER_TAKEN = 200
_KEPT_SHARE = (0.1, 0.7)
"""The range of the share of rows for which a dive keeps columns of the best cover."""
_OVERHEAD = 300_000
"""The work of the interpreter at each level."""


class Dives:
    """One dive after another, as a search of a `Team`."""

    def __init__(self, root: Root) -> None:
        self._root = root
        self.finished = 0

    def __iter__(self) -> Iterator[int]:
        root, rng = self._root, np.random.default_rng(self._root.progress.run.seed)
        while True:
            share = rng.uniform(*_KEPT_SHARE) if self.finished else 0.0
            yield from dive(root, root.part.taking(promising_columns(root, share, rng)), rng)
            root.fix()
            self.finished += 1
            yield _OVERHEAD + REBUILDING * root.part.num_entries


def promising_columns(root: Root, share: float, rng: np.random.Generator) -> Ints:
    """Those of the best cover that add least to the duality gap, until they cover this share of the rows."""
    part, dual = root.part, root.dual
    columns = root.progress.best_in(part)
    starts, entries = part.matrix.column_starts, part.matrix.column_rows
    rows = [entries[starts[column] : starts[column + 1]] for column in columns]
    if not rows:
        return columns
    covering = np.bincount(np.concatenate(rows), minlength=part.num_rows)
    waste = dual.multipliers * (1 - 1 / np.maximum(covering, 1))
    blame = np.maximum(dual.reduced_costs[columns], 0) + [waste[own].sum() for own in rows]
    order = np.argsort((blame + 0.1 * blame.mean()) * rng.lognormal(0, 0.5, blame.size))
    shares = np.cumsum([(1 / covering[rows[place]]).sum() for place in order])
    return columns[order[shares <= share * part.num_rows]]


def dive(root: Root, part: Part, rng: np.random.Generator) -> Iterator[int]:
    """Optimise the multipliers, build covers from them, take the surest columns, and repeat."""
    progress, climber = root.progress, root.climber
    multipliers = root.dual.multipliers[part.parent_rows]
    while part.is_coverable() and not progress.is_over():
        if part.num_rows == 0:
            progress.offer(part, part.parent_rows)
            return
        multipliers = multipliers * rng.uniform(0.9, 1.1, part.num_rows)
        before = climber.work + root.builder.work
        reach = _REACH * (progress.cost - part.base)
        dual = climber.climb(part, multipliers, progress.cutoff, reach, _STEPS, _PATIENCE)
        if part.base + dual.bound > progress.cutoff:
            yield climber.work + root.builder.work - before
            return
        core = part.with_only(core_columns(part, dual.reduced_costs, 3) | (climber.usage > 0.01))
        for _ in range(_COVERS):
            prices = dual.multipliers * rng.uniform(0.97, 1.03, part.num_rows)
            progress.offer(core, greedy_cover(root.builder, core, LAGRANGIAN, prices))
        state = part.undecided()
        state[part.base + dual.bound + dual.reduced_costs > progress.cutoff] = DELETED
        sureness = climber.usage * rng.uniform(0.8, 1, part.num_columns)
        state[climber.usage > _SURE] = TAKEN
        state[np.argsort(-sureness)[: 1 + part.num_rows // _ROWS_PER_TAKEN]] = TAKEN
        part = part.restricted(state)
        multipliers = dual.multipliers[part.parent_rows]
        yield _OVERHEAD + REBUILDING * part.num_entries + climber.work + root.builder.work - before
