"""The claims by budget of the best exact method against the heuristic that is hardest for it to pass."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..measures import exact_variants
from ..statistics import LEVEL, median_interval
from .budgets import Budgets, Course, Lead
from .claim import Claim
from .deciding import by_standing

_HALVINGS = 10


class Race(NamedTuple):
    method: str
    rival: str
    leads: list[Lead]
    """Of either over the other, in the order of time."""
    remarks: tuple[str, ...]
    catching_up: tuple[float, float, float] | None = None
    """After a lead of the rival: the median over instances of the budget from which the method is never
    behind again, and the ends of its interval. Infinity is beyond the limit."""

    def behind_until(self) -> float:
        """Return the last budget at which the method is significantly behind."""
        ends = [math.inf if e.lasts else e.end for e in self.leads if e.a == self.rival]
        return max(ends, default=0.0)

    def ahead_from(self) -> float:
        """Return the budget from which the method is significantly ahead to the end."""
        return min(
            (e.start for e in self.leads if e.a == self.method and e.lasts), default=math.inf
        )


def find_race(runs: pd.DataFrame, claims: Sequence[Claim], budgets: Budgets) -> Race | None:
    """Of the exact methods that no other beats at the limit, take the one that is behind for least long."""
    exact = exact_variants(runs)
    counts = runs.groupby("variant")[["primal", "dual"]].count()
    only_bounds = set(counts.index[(counts["primal"] == 0) & (counts["dual"] > 0)])
    final = [claim for claim in claims if claim.measure in ("value", "feasibility")]
    beaten = {c.b for c in final if c.outcome == "better" and c.a in exact} & exact
    order = by_standing([claim for claim in claims if claim.measure == "integral"])
    courses = {
        (method, rival): Course(budgets, budgets.pairs[names])
        for method in order
        for rival in order
        if method in exact
        and rival not in exact | only_bounds
        and (names := (min(method, rival), max(method, rival))) in budgets.pairs
    }
    # In a sweep of limits, the longest has the whole story.
    longest = max((course.limit for course in courses.values()), default=0.0)
    races = defaultdict(list)
    for (method, rival), course in courses.items():
        if course.limit == longest:
            races[method].append(
                Race(method, rival, _leads(budgets, method, rival), course.remarks)
            )
    hardest = [max(own, key=_hardness) for own in races.values()]
    if not hardest:
        return None
    race = min(hardest, key=lambda each: (each.method in beaten, _hardness(each)))
    if not 0 < race.behind_until() < math.inf:
        return race
    side = 1 if race.method < race.rival else -1
    times = _catching_up(courses[race.method, race.rival], budgets.grid, side)
    # The pair is chosen by its results, so the interval must hold for all that could have been.
    low, high = median_interval(times, LEVEL / sum(map(len, races.values())))
    median = float(np.median(times))
    return race._replace(catching_up=(median, low, high) if low > 0 and median < math.inf else None)


def _leads(budgets: Budgets, *names: str) -> list[Lead]:
    return [lead for lead in budgets.leads if lead.a in names and lead.b in names]


def _hardness(race: Race) -> tuple[float, float]:
    return race.ahead_from(), race.behind_until()


def _catching_up(course: Course, grid: NDArray[np.float64], side: int) -> NDArray[np.float64]:
    """Return for each instance the budget from which one `side`, 1 or -1, is never behind again."""
    behind = side * course.on_the_grid() < 0
    last = behind.shape[1] - 1 - behind[:, ::-1].argmax(axis=1)
    low, high = grid[last], np.minimum(np.append(grid, math.inf)[last + 1], course.limits)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        still = side * course.at(middle) < 0
        low, high = np.where(still, middle, low), np.where(still, high, middle)
    ends_behind = side * course.at(course.limits) < 0
    return np.where(ends_behind, math.inf, np.where(behind.any(axis=1), high, 0.0))
