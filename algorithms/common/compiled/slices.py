"""How a Python driver and its kernel take turns.

A kernel works until it has done about `SLICE` elementary steps or has something to report, and
keeps its place in its state. Slices are counted in work and not in time, so that the same seed
gives the same reports on any machine.
"""

from collections.abc import Callable
from typing import Any, Final, Protocol, TypeVar

from numpy.typing import NDArray

from ...interface import Run

SLICE: Final = 500_000
"""About a millisecond."""

NO_LIMIT: Final = 2**62

# Why a kernel has returned.
PAUSED: Final = 0
IMPROVED: Final = 1
FINISHED: Final = 2


def limit(count: int | None) -> int:
    """An optional limit as a number that kernels can take."""
    return NO_LIMIT if count is None else min(count, NO_LIMIT)


class _Search(Protocol):
    iterations: int


S = TypeVar("S", bound=_Search)


def drive_heuristic(
    run: Run, advance: Callable[[S], int], search: S, best: Callable[[], NDArray[Any]]
) -> None:
    """Call a kernel until it finishes or the run stops, reporting each improved solution."""
    event = PAUSED
    while event != FINISHED and not run.should_stop():
        event = advance(search)
        run.report_counters(iterations=search.iterations)
        if event == IMPROVED:
            run.report_solution(best())
