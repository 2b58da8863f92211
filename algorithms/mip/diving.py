"""The diving heuristic: round a column, solve the LP again, and go on (Linderoth and Ralphs, 10.2.2)."""

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from .branching import child_limits
from .linear import Lp, fractional_columns
from .program import Program
from .rows import Rows, tighten

_RULES = ("up", "locks", "nearest", "guided")
_SHARE = 0.05
_SHARE_WITHOUT_A_SOLUTION = 0.3
"""Of all LPs, the part that dives may take."""
_FIRST_LPS = 200
"""At the root, the rules follow one another until they have taken so many."""
_NEARLY_WHOLE = 0.01


class Diver:
    """A column's locks, down and up, are the sides of rows that a move that way could break."""

    def __init__(self, program: Program, lp: Lp, rows: Rows) -> None:
        self._program, self._lp, self._rows = program, lp, rows
        model = program.model
        sides = 1.0 * np.isfinite([model.row_lower, model.row_upper])
        self._locks: Floats = sides @ (model.matrix > 0) + sides[::-1] @ (model.matrix < 0)
        self._dives = self._lps = 0

    def visit(self, values: Floats, lower: Floats, upper: Floats) -> None:
        """Dive from a node's LP solution, if a dive is due."""
        program, lp = self._program, self._lp
        share = _SHARE_WITHOUT_A_SOLUTION if program.best is None else _SHARE
        is_due = self._lps <= share * lp.count
        while is_due:
            before = lp.count
            self._dive(_RULES[self._dives % len(_RULES)], values, lower, upper)
            self._dives += 1
            self._lps += 1 + lp.count - before
            program.run.report_counters(dives=self._dives)
            is_due = self._dives < len(_RULES) and self._lps < _FIRST_LPS

    def _dive(self, rule: str, values: Floats, lower: Floats, upper: Floats) -> None:
        """A rounding that fails is reversed. If that fails too, the dive ends."""
        program = self._program
        # Whole columns without bounds could go on for ever.
        for _ in range(10 + 2 * program.model.integer.sum()):
            columns = fractional_columns(program, values)
            self._round_freely(values, columns)
            if columns.size == 0 or program.is_over():
                return
            column, first = self._choose(rule, values, columns)
            for side in (first, 1 - first):
                limits = child_limits(lower, upper, column, values[column], side)
                if (limits[0] <= limits[1]).all() and tighten(self._rows, *limits, column) >= 0:
                    solved = self._lp.solve(*limits)
                    if solved.values is not None and solved.bound <= program.cutoff:
                        values, (lower, upper) = solved.values, limits
                        break
            else:
                return

    def _round_freely(self, values: Floats, columns: Ints) -> None:
        """That gives a solution if each fractional column has a direction without locks."""
        program, is_free = self._program, self._locks[:, columns] == 0
        if is_free.any(axis=0).all():
            rises = is_free[1] & ~(is_free[0] & (program.model.costs[columns] > 0))
            rounded = values.copy()
            rounded[columns] = np.floor(values[columns]) + rises
            # The LP's errors must not hide a solution that costs just the cutoff.
            if program.model.costs @ rounded <= program.cutoff + 0.5 * program.whole:
                program.offer(rounded)

    def _choose(self, rule: str, values: Floats, columns: Ints) -> tuple[int, int]:
        """A column and its side: the one that has least far to go in the rule's direction."""
        parts, locks, best = values[columns] % 1, self._locks[:, columns], self._program.best
        rises = parts > 0.5
        if rule == "up":
            rises = parts > 0
        elif rule == "locks":
            rises = np.where(locks[0] == locks[1], rises, locks[1] < locks[0])
        elif rule == "guided" and best is not None:
            rises = best[columns] > values[columns]
        scores = np.abs(rises - parts)
        # A column that is nearly whole, or can be rounded freely at the end, is seldom worth an LP.
        last = (np.abs(parts - 0.5) > 0.5 - _NEARLY_WHOLE) | (locks == 0).any(axis=0)
        if rule == "locks":
            scores += np.where(rises, locks[1], locks[0])
        place = np.lexsort((scores, last))[0]
        return int(columns[place]), int(rises[place])
