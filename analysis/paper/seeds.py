"""Tests over seeds, one instance at a time, for studies with too few instances for a test over those."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from math import comb
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..claims.claim import MEASURES, Claim
from ..claims.differences import resolution_of, run_values, without_waiting
from ..claims.gate import Gate
from ..statistics import LEVEL, holm, least_untied, rank_sum_test
from ..tabulation.table import P_VALUE, Table
from ..wording import counted

_COLUMNS = {
    **{name: (name, "{}") for name in ("measure", "instance", "first", "second")},
    "superiority": ("first is ahead", "{:.0%}"),
    "p": ("p", P_VALUE),
    "p_holm": ("p, corrected", P_VALUE),
}


def seeds_table(gate: Gate, traces: pd.DataFrame, claims: Sequence[Claim]) -> Table:
    """Test the runs that the gate has let through for those claims that have too few instances."""
    passed_over = ("feasibility", *["target"] * bool(gate.runs["target"].isna().all()))
    tested = [c for c in claims if c.outcome != "withheld" and c.measure not in passed_over]
    pairs = Counter(claim.measure for claim in tested)
    few = [c for c in tested if c.instances < least_untied(LEVEL / pairs[c.measure])]
    is_own = _independent(gate.runs, traces) if few else np.empty(0, np.bool_)
    rows = [(MEASURES[c.measure], *row) for c in few for row in _tests(gate, c, is_own)]
    frame = pd.DataFrame(rows, columns=list(_COLUMNS)[:-1]).astype({"p": float})
    needed = next(n for n in count(2) if 2 * len(frame) / comb(2 * n, n) < LEVEL)
    note = (
        "Each row speaks of its own instance only, and says nothing of others. Two-sided Mann-Whitney "
        "tests between two algorithms' seeds, with failures last. Identical runs count once. "
        "First is ahead: in this share of all "
        "pairs of their runs, a tie counting half. Holm's correction is over the table's "
        f"{counted(len(frame), 'test')}, so that a significant result takes {needed} seeds each or more."
    )
    frame = frame.assign(p_holm=holm(frame["p"].to_numpy()))
    return Table("Tests over seeds", frame, _COLUMNS, note)


def _independent(runs: pd.DataFrame, traces: pd.DataFrame) -> NDArray[np.bool_]:
    """Return which runs are no copy of another seed's.

    A copy finds the same values in the same order, though the clock may stop it sooner. One or two equal
    values can be chance, and so make copies only if all seeds have them.
    """
    points = traces[traces["bound"] == "primal"]
    found: dict[Any, list[float]] = defaultdict(list)
    for run, value in zip(points["id"].tolist(), points["value"].tolist(), strict=True):
        found[run].append(value)
    is_own, ids, values = (
        np.ones(len(runs), np.bool_),
        runs["id"].tolist(),
        runs["primal"].to_numpy(),
    )
    for rows in runs.groupby(["variant", "cell"]).indices.values():
        courses = sorted((found[ids[row]], row) for row in rows if ids[row] in found)
        if not courses and np.ptp(values[rows]) == 0:
            is_own[rows[1:]] = False
        copies = {
            row: len(course)
            for (course, row), (following, _) in pairwise(courses)
            if following[: len(course)] == course
        }
        are_all = len(copies) + 1 == len(rows)
        is_own[[int(row) for row, length in copies.items() if are_all or length > 2]] = False
    return is_own


def _tests(gate: Gate, claim: Claim, is_own: NDArray[np.bool_]) -> Iterator[tuple[Any, ...]]:
    pair = gate.admit(claim.measure, *sorted([claim.a, claim.b])).having(is_own)
    values, cells = run_values(pair, claim.measure), pair.runs[pair.by]
    values = values if claim.measure == "value" else without_waiting(pair, values)
    values = np.nan_to_num(values, nan=np.inf)
    for cell in np.unique(cells[pair.sides[0]]):
        first, second = (side[cells[side] == cell] for side in pair.sides)
        if min(first.size, second.size) > 1:
            ahead, p = rank_sum_test(values[first], values[second])
            sooner, later = sorted(float(np.median(values[side])) for side in (first, second))
            digit = 2 * pair.runs["error"][np.append(first, second)].max()
            if later - sooner < (digit if claim.measure == "value" else resolution_of(pair)):
                p = 1.0
            names = pair.names if ahead >= 0.5 else pair.names[::-1]
            yield pair.runs["instance"][first[0]], *names, max(ahead, 1 - ahead), p
