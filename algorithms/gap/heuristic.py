"""The search of `gap/tabu`, which the exact methods also run for their incumbents.

Ejection chains find solutions at once, and repair and polish those of the dives, which find better ones.
"""

import math

from ..common.compiled.arrays import Ints
from ..common.compiled.slices import PAUSED
from .beam import load_beam_kernel
from .chain_search import ChainSearch, advance_search
from .dives import Dives

DIVE_SHARE = 15.0
"""A step of the chains takes longer than one of the dives, so they still get a seventh of the time."""

_HEAD_START = 1_000_000
"""The chains' work before the first dive. The easiest instances are proved within it."""
_MOST_JOBS_PER_AGENT = 400
"""With more, a dive takes long, and the chains have no trouble filling agents exactly."""


class Heuristic:
    def __init__(self, chains: ChainSearch, seed: int, dive_share: float = DIVE_SHARE) -> None:
        self.search, self.assignment, self._seed = chains, chains.chains.assignment, seed
        agents, jobs = chains.chains.data.costs.shape
        self._dive_share = (
            dive_share if agents > 1 and jobs <= _MOST_JOBS_PER_AGENT * agents else 0.0
        )
        self._dives: Dives | None = None
        load_beam_kernel()

    @property
    def work(self) -> int:
        return self.search.chains.work + (self._dives.work if self._dives else 0)

    def restart_from(self, agent_of: Ints) -> None:
        self.assignment.agent_of[:], self.search.fresh = agent_of, True

    def advance(self) -> int:
        """A slice of either search. An improvement is in `assignment.best`."""
        chains, share = self.search.chains, self._dive_share
        if self.assignment.best_cost == math.inf:
            # On a large instance the chains have a solution long before the first dive ends.
            share = min(share, 0.5)
        allowed = share * (chains.work - _HEAD_START)
        if self.search.fresh or self.work - chains.work >= max(0.0, allowed):
            return advance_search(self.search)
        self._dives = self._dives or Dives(chains.data, chains.prices, self._seed)
        if (found := self._dives.advance(self.assignment.best_cost)) is None:
            return PAUSED
        self.restart_from(found)
        return advance_search(self.search)
