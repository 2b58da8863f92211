"""A run that is known only from a row of a table."""

from dataclasses import dataclass

from ..store.records import Result, RunSpec

PLACEHOLDERS = (0, -1)
"""What tables hold in place of a value that there is not."""
FAR = 10
"""A value this large is no neighbour of a placeholder."""


@dataclass(frozen=True, kw_only=True, slots=True)
class TableRun(Result):
    """It has no trace. It is never stored."""

    checked: bool = False
    """Whether a referee saw its solution: so for the rows of boundbench's own export."""
    value_known: bool = True
    """If not, a missing value does not mean that the run had no solution."""
    limit_is_guessed: bool = False
    """Whether its limit is merely the longest time in its table."""
    error: float = 0.0
    """By how much its printed values may be off."""
    resolution: float = 0.0
    """The seconds of the last digit to which its times are printed."""
    discredited: bool = False
    """In an export, whether a proof or bound of its variant was refuted in the study."""
    tolerance: float = 0.0
    """The relative gap at which its solver says "optimal"."""
    best_elsewhere: float | None = None
    """In an export, the best checked value of the study's runs that are not in it."""


def is_checked(result: RunSpec) -> bool:
    return not isinstance(result, TableRun) or result.checked
