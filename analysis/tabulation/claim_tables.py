"""The claims as tables."""

import math
from collections.abc import Sequence

import pandas as pd

from ..claims.budgets import Lead
from ..claims.claim import MEASURES, Claim, claims_frame
from ..measures import GAP_FORMULA
from ..sentences.findings import size
from .table import P_VALUE, Table


def claims_table(claims: Sequence[Claim]) -> Table:
    """Its frame is `Comparison.claims`, with the texts that the page shows."""
    frame = claims_frame(claims).assign(
        measure_name=[MEASURES[claim.measure] for claim in claims],
        lead_interval=pd.Series(list(map(_lead, claims)), dtype=object),
    )
    columns = {
        "measure_name": ("measure", "{}"),
        **{name: (name, "{}") for name in ("a", "b", "outcome")},
        "lead_interval": ("lead of a", "{}"),
        "unit": ("unit", "{}"),
        "p": ("p", P_VALUE),
        "reason": ("reason", "{}"),
    }
    note = (
        "Better means that a is, significantly. A lead is the typical one on the instances where the "
        f"two differ, with its 95% interval; in final value it is a difference of gaps, {GAP_FORMULA}. "
        "A share, of runs, is a mean over all instances. Both p and the intervals are corrected over "
        "all pairs that are tested in the measure."
    )
    return Table("Claims", frame, columns, note)


def _lead(claim: Claim) -> str | None:
    if claim.outcome == "withheld":
        return None
    effect, low, high = (
        size(claim, value).removesuffix(" times") for value in (claim.effect, claim.low, claim.high)
    )
    return effect if math.isnan(claim.low) else f"{effect} [{low}, {high}]"


def tests_table(claims: Sequence[Claim]) -> Table:
    """The counts and the test behind each claim that is not withheld."""
    columns = {
        name: (name, "{}") for name in ("measure", "first", "second", "better", "worse", "tied")
    }
    columns |= {"p": ("p", P_VALUE), "p_holm": ("p, corrected", P_VALUE)}
    rows = [
        (MEASURES[c.measure], c.a, c.b, c.better, c.worse, c.ties, c.uncorrected_p, c.p)
        for c in claims
        if c.outcome != "withheld"
    ]
    note = (
        "Wilcoxon's two-sided signed-rank test over the instances that the two have in common. The "
        "counts are of instances on which the first is better, worse or tied. Holm's correction is "
        "over all pairs that are tested in the measure."
    )
    return Table("Tests of pairs", pd.DataFrame(rows, columns=list(columns)), columns, note)


def baseline_table(claims: Sequence[Claim], baseline: str) -> Table:
    """The baseline's claims, from the side of its rivals."""
    columns = {"measure": ("measure", "{}"), "variant": ("algorithm", "{}")}
    columns |= {name: (name, "{}") for name in ("better", "worse", "tied")}
    columns |= {
        "p_holm": ("p, corrected", P_VALUE),
        "outcome": ("outcome", "{}"),
        "reason": ("reason", "{}"),
    }
    rows = [
        (MEASURES[c.measure], c.a, c.better, c.worse, c.ties, c.p, c.outcome, c.reason)
        if c.b == baseline
        else (
            MEASURES[c.measure],
            c.b,
            c.worse,
            c.better,
            c.ties,
            c.p,
            c.outcome.replace("better", "worse"),
            c.reason,
        )
        for c in claims
        if baseline in (c.a, c.b) and c.outcome != "withheld"
    ]
    note = (
        f"The instances on which each is better than {baseline}, worse or tied. The tests are those of "
        "the claims, which are corrected over the pairs with the baseline."
    )
    return Table("Against the baseline", pd.DataFrame(rows, columns=list(columns)), columns, note)


def budgets_table(leads: Sequence[Lead]) -> Table:
    """The claims that the overview's bands are drawn from."""
    columns = {"a": ("a", "{}"), "b": ("b", "{}"), "start": ("from, s", "{:.3g}")}
    columns |= {"end": ("to, s", "{:.3g}"), "p": ("p", P_VALUE)}
    note = (
        "At these time budgets a has significantly better solutions than b, where to have none is "
        "worst. Sign tests over instances, corrected over all budgets and pairs."
    )
    frame = pd.DataFrame(leads, columns=Lead._fields)[list(columns)]
    return Table("Claims by time budget", frame, columns, note)
