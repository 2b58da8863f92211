"""Searches that share one run's time.

A search is an endless iterator, which does a little and yields how much: a unit of work is about a
nanosecond. Time is shared by these counts, so that the same seed gives the same course on any machine.
"""

from collections.abc import Iterable


class Team:
    """Searches that take turns, each with its share of the work. It is a search itself."""

    def __init__(self, *members: tuple[Iterable[int], float]) -> None:
        self._members = [(iter(search), share) for search, share in members]
        self._done = [0.0] * len(members)

    def __iter__(self) -> "Team":
        return self

    def __next__(self) -> int:
        behind = self._done.index(min(self._done))
        search, share = self._members[behind]
        work = next(search)
        self._done[behind] += work / share
        return work
