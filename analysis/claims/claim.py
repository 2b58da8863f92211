"""One comparison of two variants in one measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

Measure = Literal["value", "feasibility", "proof", "target", "integral"]
Unit = Literal["gap", "objective", "share", "factor"]

MEASURES: dict[Measure, str] = {
    "value": "final value",
    "proof": "time to proof",
    "feasibility": "feasibility",
    "integral": "primal integral",
    "target": "time to target",
}
"""What readers call them, the weightiest first."""

_COLUMNS = ("measure", "a", "b", "outcome", "effect", "low", "high", "p", "reason", "unit")
_COUNTS = ("instances", "better", "worse", "needed")


@dataclass(frozen=True)
class Claim:
    """Whether `a` is better than `b`. Where the runs do not decide, `a` is the one that they lean to."""

    measure: Measure
    a: str
    b: str
    outcome: Literal["better", "undecided", "withheld"]
    effect: float = math.nan
    """The lead of `a`. No difference is a factor of 1, and 0 in the other units."""
    low: float = math.nan
    high: float = math.nan
    p: float = math.nan
    """Corrected over all pairs that are tested in the measure."""
    unit: Unit | None = None
    instances: int = 0
    better: int = 0
    """The instances on which `a` is better."""
    worse: int = 0
    needed: float = math.nan
    """About how many instances would decide an undecided claim."""
    uncorrected_p: float = math.nan
    is_covered: bool = False
    """Whether one is cut to a shorter limit, though the two algorithms have a claim at a common one."""
    cause: str = ""
    """Why it is withheld, or undecided whatever its test says."""
    remarks: tuple[str, ...] = ()
    """What the gate has equalised, and what else a reader must hear along with the outcome."""

    @property
    def ties(self) -> int:
        return self.instances - self.better - self.worse

    @property
    def reason(self) -> str:
        return "; ".join(filter(None, [self.cause, *self.remarks]))


def claims_frame(claims: Sequence[Claim]) -> pd.DataFrame:
    """Return a row for each claim."""
    columns = [*_COLUMNS, *_COUNTS]
    rows = [[getattr(claim, name) for name in columns] for claim in claims]
    numbers = dict.fromkeys(("effect", "low", "high", "p", "needed"), float)
    return pd.DataFrame(rows, columns=columns).astype(numbers)
