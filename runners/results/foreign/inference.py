"""What a table leaves unsaid: its time limit, how exact its values are, and which rows are proofs.

Each function adds what it assumes to `assumed`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ....problems.objective import CONTRADICTION_TOLERANCE, OVERRUN, relative_gap
from ..table_runs import FAR, PLACEHOLDERS
from .rows import Stated

_SHORTEST_USUAL_LIMIT = 10
_STOPPING = 1.02
"""Times within this factor of a limit stop there."""
_LARGEST_NOISE = 0.1


def settle_limits(
    rows: Sequence[Stated], given: float | None, times_only: bool, assumed: list[str]
) -> None:
    """Give every row a limit. In a table of `times_only`, a time below the limit is a proof."""
    open_rows = [row for row in rows if math.isnan(row.time_limit)]
    times = [row.time for row in open_rows if not math.isnan(row.time)]
    longest = max(times, default=0.0)
    marked = any(row.meaning or math.isnan(row.time) for row in rows)
    stopped = [row.time for row in open_rows if row.meaning not in ("optimal", "solved")]
    # PuLP calls a solution optimal that CBC had at its limit.
    bare = [row.time for row in open_rows if row.meaning == "optimal" and row.dual is None]
    at_the_top = [time for time in bare if time >= longest / _STOPPING and round(time) % 60 < 2]
    stopped += at_the_top if len(at_the_top) > 1 else []
    reached = given or _usual_limit(longest, stopped, marked and times_only)
    limit = reached or longest or 1.0
    if open_rows and not given:
        basis = "times that stop there" if reached else "the longest time"
        assumed.append(
            f"It gives no time limit: {limit:g} s is inferred from {basis}. --time-limit sets it."
        )
    for row in rows:
        stopping = reached if math.isnan(row.time_limit) else row.time_limit
        row.time_limit, row.limit_is_guessed = stopping or limit, not stopping
        if times_only and row.meaning is None:
            failed = math.isnan(row.time) or (stopping and row.time >= stopping)
            row.meaning = "timeout" if failed else "optimal"
    if times_only:
        assumed.append("It has times alone: each below the limit counts as a proof.")
    if given:
        # A solver that never timed out as early as that had a longer limit.
        stops: dict[str, float] = defaultdict(lambda: math.inf)
        for row in open_rows:
            if row.meaning == "timeout" and not math.isnan(row.time):
                stops[row.algorithm] = min(stops[row.algorithm], row.time)
        for row in open_rows:
            if row.meaning != "timeout" or stops[row.algorithm] > OVERRUN * given:
                row.time_limit = max(given, row.time)


def _usual_limit(longest: float, times: Sequence[float], failures_are_marked: bool) -> float | None:
    """A round number, such as 3600 or 500, at which the longest times stop."""
    if longest < _SHORTEST_USUAL_LIMIT:
        return None
    unit = 10 ** math.floor(math.log10(longest))
    steps = [step for step in (3600, 600, 60, unit) if step <= longest]
    for limit in (longest // step * step for step in steps):
        count = sum(time >= limit for time in times)
        alone_will_do = not failures_are_marked and limit % 60 == 0
        if longest <= _STOPPING * limit and count > (0 if alone_will_do else 1):
            return float(limit)
    return None


def settle_errors(rows: Sequence[Stated]) -> None:
    """`error` comes in as that of the row's own digits. Zeros at the end of a number are often dropped,
    so a value is as exact as the same algorithm's most exact one, in digits or in decimals."""
    finest: dict[str, tuple[float, float]] = defaultdict(lambda: (math.inf, math.inf))
    for row in rows:
        if row.primal and row.error:
            decimals, digits = finest[row.algorithm]
            finest[row.algorithm] = (
                min(decimals, row.error),
                min(digits, row.error / _size(row.primal)),
            )
    for row in rows:
        if row.primal and row.error:
            decimals, digits = finest[row.algorithm]
            printed = min(row.error, max(decimals, digits * _size(row.primal)))
            # A solver's tolerances put its value off as well: it prints 1930.99999997 for 1931.
            noise = min(_LARGEST_NOISE, CONTRADICTION_TOLERANCE * max(1.0, abs(row.primal)))
            row.error = max(printed, noise)
        elif row.primal and finest[row.algorithm][0] < 0.5:
            # Among values with decimals, 979.0 is no more exact than the others.
            row.error = finest[row.algorithm][0]


def _size(value: float) -> float:
    return float(f"1e{math.floor(math.log10(abs(value)))}")


def settle_proofs(
    rows: Sequence[Stated], instances: Sequence[Hashable], tolerance: float, assumed: list[str]
) -> None:
    """Leave `optimal` as the meaning of the proofs, and of no other row."""
    values = defaultdict(list)
    for row, instance in zip(rows, instances, strict=True):
        if row.meaning == "solved" and row.primal is not None:
            values[instance].append(row.primal)
    contradictory = any(relative_gap(min(own), max(own)) > tolerance for own in values.values())
    has_values, unproved = any(row.primal is not None for row in rows), set()
    for row in rows:
        gap = _own_gap(row)
        if row.meaning == "optimal" and gap is not None and gap > tolerance:
            row.meaning = "feasible"
            row.doubt = f"Called optimal, but its own bounds are {gap:.3%} apart."
        elif row.meaning in (None, "solved", "success") and gap is not None:
            # Without a word, what a run has at its limit is no proof, and may be placeholders.
            at_the_limit = row.time >= row.time_limit and not row.limit_is_guessed
            timed_out = row.meaning is None and at_the_limit
            row.meaning = "optimal" if gap <= tolerance and not timed_out else "feasible"
        elif row.meaning in ("solved", "success"):
            believed = not contradictory if row.meaning == "solved" else not has_values
            unproved |= set() if believed else {row.word}
            row.meaning = "optimal" if believed else "feasible"
        latest = row.time_limit * (OVERRUN if gap is not None or row.primal is None else 1 - 1e-3)
        if row.meaning == "optimal" and row.time > latest and not row.limit_is_guessed:
            row.meaning, row.doubt = (
                "timeout",
                "Called optimal, but only at or after its time limit.",
            )
    for word in sorted(unproved):
        assumed.append(
            f"'{word}' with a value and no bound is no proof; --set word.{word}=optimal makes it one."
        )
    if has_values and any(row.meaning == "optimal" for row in rows):
        assumed.append(
            f"A proof may leave a relative gap of {tolerance:g}; --set tolerance=0 allows none."
        )


def _own_gap(row: Stated) -> float | None:
    if row.primal is None or row.dual is None:
        # Without a bound, a gap of 0 may be one to a known value. It proves nothing.
        return row.gap if row.meaning == "optimal" else None
    if abs(row.primal - row.dual) <= max(2 * row.error, 1e-9):
        return 0.0
    return relative_gap(row.primal, row.dual)


def suspect_placeholders(
    rows: Sequence[Stated], instances: Sequence[Hashable], assumed: list[str]
) -> None:
    """A 0 or -1 in a row without a proof, where all other values are far from it."""
    sizes: dict[Hashable, float] = defaultdict(lambda: math.inf)
    for row, instance in zip(rows, instances, strict=True):
        if row.primal is not None and row.primal not in PLACEHOLDERS:
            sizes[instance] = min(sizes[instance], abs(row.primal))
    suspects = Counter(
        row.primal
        for row, instance in zip(rows, instances, strict=True)
        if row.primal in PLACEHOLDERS
        and row.meaning != "optimal"
        and FAR <= sizes[instance] < math.inf
    )
    assumed += [
        f"{count} row(s) have the value {value:g}, far from all others on their instances. If that "
        f"stands for no solution, add --set missing={value:g}."
        for value, count in suspects.items()
    ]
