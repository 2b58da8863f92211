"""The heuristic beside a long exact search, which then holds what it finds in a fifth of the time."""

from .search import Search

_HEAD_START = 10**9
"""Work in which most proofs are done."""
_SHARE = 0.55
"""Of the exact search's work. Work is only an estimate of time, so this has a margin."""


def work_due(exact_work: int) -> float:
    """For a companion. What it misses at the start it has made up for after twice that long."""
    return _SHARE * min(exact_work, 2 * (exact_work - _HEAD_START))


class Companion:
    """It takes the very course of `pmedian/annealing`. One that the tree guided could end worse."""

    def __init__(self, root: Search) -> None:
        self._root, self._own = root, Search(root.costs, root.run)

    def keep_up_with(self, tree_work: int) -> None:
        root, own = self._root, self._own
        due = work_due(tree_work + root.all_work)
        while own.all_work < due and not own.is_over():
            if own.best.size:
                own.advance()
            else:
                own.start()
        if own.cost <= root.cutoff:
            root.offer(own.best)
