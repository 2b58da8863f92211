"""The upper bounding heuristic of the paper's section 3.6.2."""

import numpy as np

from ..common.compiled.arrays import Bytes, Floats, floats
from .exchange import reset
from .fixings import FREE, IN, OUT
from .relaxation import Relaxation
from .start import Production

_CANDIDATES = 50
"""The restricted 2-opt may remove this many models, and add as many."""
_PAUSE = 10
"""Below the root, only one call in this many does anything."""


class Heuristic:
    def __init__(self, production: Production) -> None:
        self._production = production
        self._frequency = floats(production.demands.size)
        self._tried: set[bytes] = set()
        self._calls = 0

    def note(self, counts: Floats) -> None:
        """How often each model was chosen when the bound rose. Older counts fade."""
        self._frequency = 0.5 * self._frequency + counts

    def seek(self, relaxation: Relaxation, status: Bytes, at_root: bool) -> None:
        """A restricted 2-opt from the most frequent models, and one from the relaxation's own."""
        production, exchanges = self._production, self._production.exchanges
        self._calls += 1
        if not at_root and self._calls % _PAUSE:
            return
        ranking = np.lexsort((-self._frequency, status != IN, status == OUT))
        free = np.flatnonzero(status == FREE)
        free = free[np.argsort(relaxation.values[free], kind="stable")]
        for start in (np.sort(ranking[: production.graph.k]), np.sort(relaxation.chosen)):
            if start.tobytes() in self._tried:
                continue
            self._tried.add(start.tobytes())
            if not reset(exchanges, start):
                enough = production.needed.enough
                reset(
                    exchanges,
                    np.concatenate([enough, ranking[~np.isin(ranking, enough)]])[: start.size],
                )
            production.offer()
            produced, movable = exchanges.slots[free] >= 0, (status == OUT) & (exchanges.slots >= 0)
            movable[free[produced][-_CANDIDATES:]] = movable[free[~produced][:_CANDIDATES]] = True
            production.two_opt(movable)
