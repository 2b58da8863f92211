"""From the gate's pairs to claims: a test for each pair, corrected over all pairs of its measure."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .. import statistics
from ..statistics import ENDLESS, LEVEL
from .claim import Claim, Measure
from .differences import Differences, differences
from .gate import Gate
from .pair import Pair, WithheldError


class _Test(NamedTuple):
    """`a` is the variant that the test leans to, and `leads` are from its side."""

    a: str
    b: str
    leads: Differences
    p: float
    effect: float
    objection: str
    """Why no p would make `a` the winner."""
    is_covered: bool


def make_claims(gate: Gate, baseline: str | None = None) -> list[Claim]:
    """Return a claim for each pair of variants, in each measure that the runs have."""
    return [
        claim
        for measure, variants in _entrants(gate)
        for claim in _in_measure(gate, measure, variants, baseline)
    ]


def _entrants(gate: Gate) -> Iterator[tuple[Measure, list[str]]]:
    """Yield the measures that some run has, each with its variants. A heuristic does not try to prove."""
    runs = gate.runs
    has_values = runs["primal"].notna().any()
    if has_values:
        yield "value", gate.variants
    undeclared = runs["exact"].isna() & (runs["dual"].notna() | runs["discredited"])
    if runs["solved"].any() or runs["discredited"].any():
        yield "proof", sorted(gate.exact | set(runs["variant"][undeclared]))
    if has_values:
        yield "feasibility", gate.variants
    if has_values and runs["traced"].any():
        yield "integral", gate.variants
        yield "target", gate.variants


def _in_measure(
    gate: Gate, measure: Measure, variants: Sequence[str], baseline: str | None
) -> list[Claim]:
    tests, withheld = [], []
    for a, b in combinations(variants, 2):
        try:
            if baseline in variants and baseline not in (a, b):
                raise WithheldError(f"only pairs with the baseline {baseline} are tested")
            tests.append(_test(gate.admit(measure, a, b), measure))
        except WithheldError as reason:
            withheld.append(Claim(measure, a, b, "withheld", cause=str(reason)))
    corrected = statistics.holm(np.array([1.0 if test.objection else test.p for test in tests]))
    # At the level where Holm's steps end, an interval excludes no difference just where its test does.
    level = LEVEL / max(1, int((corrected >= LEVEL).sum()))
    claims = [_claim(measure, test, p, level) for test, p in zip(tests, corrected, strict=True)]
    return sorted(claims, key=lambda c: (c.outcome != "better", c.a, c.b)) + withheld


def _test(pair: Pair, measure: Measure) -> _Test:
    (a, b), leads = pair.names, differences(pair, measure)
    statistic, p = statistics.signed_rank_test(leads.order)
    if statistic < 0:
        a, b, leads = b, a, leads.reversed()
    untied = leads.order != 0
    if leads.unit == "share" or not untied.any():
        effect = float(leads.mean())
    else:
        effect = statistics.typical_difference(leads.lead[untied])
    objection = _objection(a, b, leads, effect) if p < LEVEL else ""
    if p < LEVEL and not objection and measure in ("target", "integral"):
        p_alone = _p_among_themselves(pair, measure, statistic)
        if p_alone is None:
            objection = f"{a} leads only by best known values that other runs have set"
        p = max(p, p_alone or 0.0)
    return _Test(a, b, leads, p, effect, objection, pair.is_covered)


def _p_among_themselves(pair: Pair, measure: Measure, statistic: float) -> float | None:
    """Test again with only the pair's own and the published values. None if the lead is gone.

    A third run can favour a side: one that continues a variant's run sets a target that this has missed.
    """
    runs = pair.runs.among_themselves(np.concatenate(pair.sides))
    if runs is pair.runs:
        return 0.0
    again, p = statistics.signed_rank_test(differences(pair._replace(runs=runs), measure).order)
    return p if again * statistic > 0 and p < LEVEL else None


def _objection(a: str, b: str, leads: Differences, effect: float) -> str:
    """Return why a significant test names no winner, if it does not."""
    better, worse = (leads.order > 0).sum(), (leads.order < 0).sum()
    if worse > better and (statistics.sign_test(better, worse) < LEVEL or leads.mean() < 0):
        return f"{b} is better on more instances, but {a} by more"
    if leads.ticks is None or leads.cut_short is None:
        return "" if effect > 0 else f"{a} is better on more instances, but has no lead in size"
    if effect <= 0:
        return f"{a} succeeds more often, but " + (
            f"{b} is faster where it succeeds" if effect < 0 else "has no typical lead in time"
        )
    alone, other_alone = (leads.cut_short > 0).sum(), (leads.cut_short < 0).sum()
    if other_alone > alone and statistics.sign_test(alone, other_alone) < LEVEL:
        return f"{b} succeeds more often, but {a} is faster where it succeeds"
    typical = abs(statistics.typical_difference(leads.ticks[leads.order != 0]))
    if min(typical, float(np.median(leads.ticks[leads.order > 0]))) < 1 - 1e-9:
        return "the lead is below the clock's resolution, with or without waiting for a core"
    return ""


def _claim(measure: Measure, test: _Test, p: float, level: float) -> Claim:
    leads, is_decided = test.leads, p < LEVEL
    low, high = _interval(leads, level)
    # The test is exact, and the interval only safe. Where they disagree, the test holds.
    low, high = (max(low, 0.0), high) if is_decided else (min(low, 0.0), max(high, 0.0))
    sizes = np.array([test.effect, low, high])
    effect, low, high = (np.exp(sizes) if leads.unit == "factor" else sizes).tolist()
    claim = Claim(
        measure,
        test.a,
        test.b,
        "better" if is_decided else "undecided",
        effect,
        low,
        high,
        math.nan if test.objection else float(p),
        leads.unit,
        instances=leads.order.size,
        better=int((leads.order > 0).sum()),
        worse=int((leads.order < 0).sum()),
        uncorrected_p=test.p,
        is_covered=test.is_covered,
        cause=test.objection,
        remarks=leads.remarks,
    )
    if is_decided and leads.mean() < 0:
        remark = f"yet {test.b} is better on average, by large leads on few instances"
        return replace(claim, remarks=(remark, *claim.remarks))
    if is_decided or test.objection:
        return claim
    return replace(claim, needed=statistics.instances_needed(leads.order, level))


def _interval(leads: Differences, level: float) -> tuple[float, float]:
    if leads.unit == "share":
        return statistics.net_share_interval(leads.lead, level)
    untied = leads.order != 0
    lowest = highest = leads.lead[untied]
    for open_ended in (leads.cut_short, leads.floored):
        if open_ended is not None:
            lowest = np.where(open_ended[untied] < 0, -ENDLESS, lowest)
            highest = np.where(open_ended[untied] > 0, ENDLESS, highest)
    return statistics.typical_interval(lowest, highest, level)


def by_standing(claims: Sequence[Claim]) -> list[str]:
    """Return the variants of one measure's claims, the best first.

    First come those that no other beats, then those that beat most, then those that lead most often,
    and by most.
    """
    records: dict[str, list[float]] = {}
    for claim in claims:
        if claim.outcome != "withheld":
            first, second = (records.setdefault(name, [0, 0, 0, 0]) for name in (claim.a, claim.b))
            decided, lead = (
                claim.outcome == "better",
                (claim.better - claim.worse) / claim.instances,
            )
            second[0] += decided
            first[1] -= decided
            first[2] -= lead
            second[2] += lead
            size = np.tanh(math.log(claim.effect) if claim.unit == "factor" else claim.effect)
            first[3] -= size
            second[3] += size
    return sorted(records, key=lambda name: (np.round(records[name], 9).tolist(), name))
