"""How every search here begins: a solution at once, and then a guide from the relaxation."""

import numpy as np

from ..common.progress import Progress
from .guide import guide_of, raise_bound
from .relaxation import Relaxation
from .site_search import SiteSearch
from .subproblem import propagate

_MOST_TRIES = 5


def start_search(relaxation: Relaxation, progress: Progress, steps: int) -> SiteSearch | None:
    """The ascent takes at most so many steps. `None` if the instance turns out to be infeasible."""
    if not propagate(relaxation.sub):
        progress.prove(np.inf)
        return None
    raise_bound(relaxation, progress, 1, 0.0)
    search = SiteSearch(relaxation.sub.data, progress, guide_of(relaxation))
    find_a_solution(search)
    if steps and raise_bound(relaxation, progress, steps, 1e-3, relaxation.value):
        search.guide = guide_of(relaxation)
    return search


def find_a_solution(search: SiteSearch) -> None:
    """With single sourcing a set may be too tight. It then grows, up to all sites."""
    is_open = search.construct(0.0)
    cheap_first = np.argsort(search.guide.net_costs / (search.data.capacities + 1), kind="stable")
    for tries in range(_MOST_TRIES):
        search.go_to(is_open)
        if search.assigner is not None:
            search.assigner.try_next()
        if search.progress.cost < np.inf or search.progress.is_over():
            return
        closed = cheap_first[~is_open[cheap_first]]
        is_open[closed if tries == _MOST_TRIES - 2 else closed[: 2**tries]] = True
