"""A run that nobody listens to: for rehearsals, and for heuristics that work beside an exact method."""

from numpy.typing import ArrayLike

from ..interface import Run


class Unheard(Run):
    seed, time_limit, memory_limit = 0, 1e6, None

    @property
    def elapsed(self) -> float:
        return 0.0

    def should_stop(self) -> bool:
        return False

    def report_solution(self, solution: ArrayLike) -> None: ...

    def report_bound(self, bound: float) -> None: ...

    def report_infeasible(self) -> None: ...

    def report_counters(self, **counters: float) -> None: ...
