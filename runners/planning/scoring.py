"""What a job returns to Hydra's sweeper, so that an algorithm can be tuned. Less is better."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Literal

from ...problems.objective import relative_gap
from ..store.records import SETTLED, Result

Score = Literal["primal_integral", "gap", "time"]


class Scorer:
    """Scores of early and late trials must be comparable. So gaps are to the value that was the best
    known when an instance was first scored, and are negative for a solution that beats it."""

    def __init__(self) -> None:
        self.anchors: dict[str, float] = {}

    def note(self, results: Sequence[Result]) -> None:
        """Fix the anchors of the instances that have none yet."""
        best: dict[str, float] = {}
        for result in results:
            which = _instance_of(result)
            for value in (result.primal, result.reference):
                if value is not None and result.objective.is_better(
                    value, best.setdefault(which, value)
                ):
                    best[which] = value
        self.anchors.update(best | self.anchors)

    def score(self, results: Sequence[Result], kind: Score) -> float:
        """The mean over the runs. One that crashed or was invalid counts as having found nothing."""
        return fmean(self._score(result, kind) for result in results) if results else math.nan

    def _score(self, result: Result, kind: Score) -> float:
        if kind == "time":
            solved = not result.failed and (result.status in SETTLED or result.ending == "target")
            return result.time if solved else 2 * result.time_limit
        gap, area, since = 1.0, 0.0, 0.0
        for time, value in [] if result.failed else result.primal_trace:
            anchor = self.anchors[_instance_of(result)]
            area, since = area + gap * (time - since), time
            gap = relative_gap(value, anchor) * (
                -1 if result.objective.is_better(value, anchor) else 1
            )
        return gap if kind == "gap" else area + gap * (result.time_limit - since)


def _instance_of(result: Result) -> str:
    return f"{result.fingerprint} {result.sense}"
