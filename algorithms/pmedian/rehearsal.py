"""A run's path depends on its instance, so the platform's rehearsal may miss kernels. This one does not."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...problems.pmedian import PmedianInstance
from ..interface import Run

P = TypeVar("P")


class _Unheard(Run):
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


def rehearse(solve: Callable[[PmedianInstance, P, Run], None], params: P) -> None:
    """On a useless site and three triangles, whose sides are the customers. The LP is fractional."""
    triangles = np.kron(np.eye(4, 3), np.ones((3, 3)))[:10]
    distances = np.where(triangles, 30 * np.eye(10, 9), 100)
    solve(PmedianInstance(distances + np.arange(10)[:, None], 4), params, _Unheard())
