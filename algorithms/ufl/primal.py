"""The primal process: Algorithm 1 of Posta's chapter 3, after Michel and Van Hentenryck (2004)."""

from ..common.compiled.arrays import Bytes, Ints, ints
from ..common.compiled.jit import kernel, routine
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.compiled.struct import Struct
from ..common.rng import Rng, below, new_rng
from ..common.tabu import FOREVER, is_tabu
from .data import Data
from .opening import (
    Opening,
    best_single_facility,
    flip,
    flip_change,
    keep_if_best,
    new_opening,
    reset,
)
from .relaxation import CLOSED, OPEN

_SHORTEST_TENURE = 2


class Primal(Struct):
    opening: Opening
    rng: Rng
    tabu_until: Ints  # (facilities,)
    longest_tenure: int
    tenure: int
    iterations: int = 0
    stale: int = 0  # moves since the last improvement or guiding solution
    ties: Ints  # (facilities,)


def new_primal(data: Data, seed: int, longest_tenure: int = 10) -> Primal:
    """The first move takes the best single facility as its start."""
    opening = new_opening(data, with_swaps=False)
    opening.is_open[:] = best_single_facility(data)
    return Primal(
        opening=opening,
        rng=new_rng(seed),
        tabu_until=ints(data.fixed.size),
        longest_tenure=longest_tenure,
        tenure=longest_tenure,
        ties=ints(data.fixed.size),
    )


@kernel
def advance_primal(primal: Primal, most: int) -> int:
    end = primal.opening.work + SLICE
    while primal.opening.work < end:
        if primal.iterations >= most:
            return FINISHED
        if make_move(primal):
            return IMPROVED
    return PAUSED


@routine
def make_move(primal: Primal) -> bool:
    """Steps 1 to 4(b). Returns whether the incumbent has improved."""
    opening = primal.opening
    primal.iterations += 1
    primal.stale += 1
    facility = _select(primal) if opening.num_open else -1
    if opening.num_open == 0:
        reset(opening, opening.is_open)
    elif facility >= 0:
        if flip_change(opening, facility) < 0:
            primal.tenure = max(_SHORTEST_TENURE, primal.tenure - 1)
        else:
            primal.tenure = min(primal.longest_tenure, primal.tenure + 1)
        primal.tabu_until[facility] = primal.iterations + primal.tenure
        flip(opening, facility)
    if keep_if_best(opening):
        primal.stale = 0
        return True
    return False


@routine
def _select(primal: Primal) -> int:
    """The best improving flip that is allowed; else any that is not tabu; else any not fixed."""
    opening, until, ties = primal.opening, primal.tabu_until, primal.ties
    opening.work += 3 * until.size
    best, count, aspiration = -1e-11 * opening.data.scale, 0, opening.best_cost - opening.cost
    for facility in range(until.size):
        change = flip_change(opening, facility)
        if change <= best and (
            not is_tabu(until, facility, primal.iterations)
            or (change < aspiration and until[facility] != FOREVER)
        ):
            count = count if change == best else 0
            best, ties[count] = change, facility
            count += 1
    for limit in (primal.iterations, FOREVER):
        if count == 0:
            for facility in range(until.size):
                ties[count] = facility
                count += (until[facility] < limit) & (opening.num_open > opening.is_open[facility])
    return int(ties[below(primal.rng, count)]) if count else -1


@routine
def receive_solution(primal: Primal, is_open: Bytes) -> None:
    """Step 4(c): go on from another solution, with nothing tabu."""
    reset(primal.opening, is_open)
    keep_if_best(primal.opening)
    for facility in range(is_open.size):
        if primal.tabu_until[facility] != FOREVER:
            primal.tabu_until[facility] = 0


@routine
def receive_partial_solution(primal: Primal, status: Bytes) -> None:
    """Step 4(d): fix for good what all better solutions have in common."""
    opening = primal.opening
    for facility in range(status.size):
        wanted = status[facility] == OPEN or (
            status[facility] != CLOSED and _all_closing(opening, status)
        )
        if wanted and not opening.is_open[facility]:
            flip(opening, facility)
    for facility in range(status.size):
        if status[facility] == CLOSED and opening.is_open[facility] and opening.num_open > 1:
            flip(opening, facility)
        if status[facility] == OPEN or status[facility] == CLOSED:
            primal.tabu_until[facility] = FOREVER


@routine
def _all_closing(opening: Opening, status: Bytes) -> bool:
    for facility in range(status.size):
        if opening.is_open[facility] and status[facility] != CLOSED:
            return False
    return True


@routine
def receive_guiding_solution(primal: Primal, guide: Bytes) -> None:
    """Step 4(e): for a while, only moves towards the guide are allowed."""
    primal.stale = 0
    for facility in range(guide.size):
        if (
            primal.tabu_until[facility] != FOREVER
            and guide[facility] == primal.opening.is_open[facility]
        ):
            primal.tabu_until[facility] = primal.iterations + primal.tenure
