"""The two ways in which row weighting is run. `weighting` has the moves.

Plain rounds search cores of the columns, just below the best cost. Gentle cycles search all columns with
weights that change slowly, under a budget that oscillates: it is cut well below the last cover's cost, and
then lifted until there is a cover again. That reorders large, regular instances, in which a few open rows
would only wander.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ..common.compiled.arrays import Ints
from ..common.compiled.slices import FINISHED, IMPROVED, NO_LIMIT, PAUSED
from .matrix import REBUILDING, Part
from .root import Root
from .team import Team
from .weighting import Search, advance, choose, new_search

_MOVES_PER_ROW = 100
_LEAST_MOVES = 10_000
_WORK_PER_MOVE = 1500
"""Where moves take more work than this, as on a million columns, fewer are made."""
_SETTING_UP = 100_000
_CYCLE = 30_000
_SQUEEZE = (0.003, 0.03)
"""The range of the share by which a cycle cuts the budget."""
_PATIENCE = 6
_MAIN_SHARE = 0.85
"""Of the gentle cycles if all costs are equal, and otherwise of the plain rounds."""


class Rounds:
    """Both ways, as one search of a `Team`. It makes at most `most` moves."""

    def __init__(self, root: Root, per_row: int = 5, tenure: int = 3, most: int = NO_LIMIT) -> None:
        self._root, self._per_row, self._tenure, self._most = root, per_row, tenure, most
        self._rng = np.random.default_rng(root.progress.run.seed)
        self.moves = 0

    def __iter__(self) -> Iterator[int]:
        main, other = self._plain_rounds(), self._gentle_rounds()
        if np.ptp(self._root.part.matrix.costs) == 0:
            main, other = other, main
        return Team((main, _MAIN_SHARE), (other, 1 - _MAIN_SHARE))

    def _plain_rounds(self) -> Iterator[int]:
        root = self._root
        for round in count(1):
            # 1, 2, 1, 4, 1, 2, 1, 8 and so on: small cores mostly, and in the end every column.
            core = root.core(self._per_row * (round & -round))
            search = self._begin(core, root.progress.best, gentle=False)
            yield from self._move(core, search, _MOVES_PER_ROW * core.num_rows + _LEAST_MOVES)
            root.fix()
            yield _SETTING_UP + 4 * root.part.num_entries + REBUILDING * core.num_entries

    def _gentle_rounds(self) -> Iterator[int]:
        """Each goes on from the last, unless that has drifted above the best cost or has long been stuck."""
        progress = self._root.progress
        columns, failures = progress.best, 0
        while True:
            part, cost = self._root.part, progress.cost
            moves = max(_CYCLE, part.num_entries // 100)
            for _ in range(1 + _MOVES_PER_ROW * part.num_rows // moves):
                search = self._begin(part, columns, gentle=True)
                yield from self._move(part, search, 3 * moves // 4)
                share = np.exp(self._rng.uniform(*np.log(_SQUEEZE)))
                search.budget = search.cost - max(share * search.cost, search.room)
                yield from self._move(part, search, moves // 4)
                columns = part.names[search.chosen[: search.size]]
                yield _SETTING_UP + 2 * part.num_entries
            failures = 0 if progress.cost < cost else failures + 1
            if failures == _PATIENCE:
                columns, failures = columns[:0], 0
            elif part.base + search.cost > progress.cost:
                columns = progress.best

    def _begin(self, part: Part, columns: Ints, gentle: bool) -> Search:
        seed = int(self._rng.integers(2**62))
        search = new_search(part, gentle, 1 if gentle else self._tenure, seed)
        choose(part.matrix, search, part.places_of(columns))
        return search

    def _move(self, part: Part, search: Search, moves: int) -> Iterator[int]:
        progress, event = self._root.progress, PAUSED
        end, most_work = search.iterations + moves, search.work + _WORK_PER_MOVE * moves
        while event != FINISHED:
            search.cutoff = min(search.cutoff, progress.cutoff - part.base)
            work, made = search.work, search.iterations
            if not search.gentle:
                search.budget = min(search.budget, search.cutoff)
            event = advance(
                part.matrix, search, min(end, made + self._most - self.moves), most_work
            )
            self.moves += search.iterations - made
            if event == IMPROVED:
                progress.offer(part, search.chosen[: search.size])
                # Rounding may have made it no better, and it must not be offered for ever.
                search.cutoff = np.nextafter(search.cost, 0)
            yield search.work - work
