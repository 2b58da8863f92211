"""How often the claims are wrong, and how often they are silent: python -m benchmarks.calibration [STUDIES]

The tests run the same designs with fewer studies.
"""

import re
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from boundbench.analysis.claims.claim import MEASURES, Claim
from boundbench.analysis.section import Section
from boundbench.analysis.tabulation.summary import summary_table

from .simulated import Design, draw, simulate

ALIKE = {
    "1 seed against 10, with ties": Design(instances=30, seeds=(1, 10), ties=0.7, unsolved=0.05),
    "1 seed against 10, 6 instances": Design(instances=6, seeds=(1, 10), skew=2.0),
    "1 seed against 10, 100 instances": Design(
        instances=100, seeds=(1, 10), skew=2.0, limits=(3.0,)
    ),
    "many seeds, and likings for instances": Design(instances=10, seeds=(10,), affinity=1.0),
    "proofs, with timeouts": Design(instances=40, seeds=(3, 1), proves=True, limits=(1.5,)),
    "proofs, at 1 s against 10 s": Design(instances=20, proves=True, limits=(1.0, 10.0)),
    "5 variants, with failures": Design(5, 25, seeds=(1, 3), ties=0.3, unsolved=0.3),
    "12 variants, with proofs": Design(12, 30, proves=True, limits=(10.0,)),
    "20 variants, with skew": Design(20, 20, seeds=(2, 1), skew=2.5),
}
"""Designs in which nothing differs."""

PLANTED = {
    "gaps larger by 1%": (Design(instances=20, edge_in_gap=0.01), "value"),
    "gaps 2.5 times as large, skewed": (Design(2, 40, skew=1.5, edge_in_gap_factor=2.5), "value"),
    "gaps 30 times as large, 6 instances": (Design(2, 6, skew=1.5, edge_in_gap_factor=30), "value"),
    "gaps larger, 5 seeds, ties": (Design(2, 20, (5,), ties=0.6, edge_in_gap_factor=2), "value"),
    "gaps larger, 1 seed against 10": (Design(2, 20, (1, 10), edge_in_gap=0.015), "value"),
    "gaps larger, 6 variants": (Design(6, 30, edge_in_gap=0.015), "value"),
    "twice as slow": (Design(proves=True, instances=16, edge_in_time=2), "proof"),
    "twice as slow, timeouts": (Design(2, 30, limits=(3.0,), proves=True, edge_in_time=2), "proof"),
    "twice as slow, in the integral": (
        Design(instances=16, proves=True, edge_in_time=2),
        "integral",
    ),
    "twice as slow, to the target": (Design(instances=16, proves=True, edge_in_time=2), "target"),
    "30% more failures": (Design(instances=40, unsolved=0.1, edge_in_unsolved=0.3), "feasibility"),
}
"""Designs in which `v0` is better in a measure."""

_WINNER = re.compile(r"(?:In (.*?), .* is significantly better|By time (budget))")


def false_winners(design: Design, studies: int, seed: int = 0) -> pd.DataFrame:
    """Return for each study of a design in which nothing differs what it has wrongly said."""
    rows = []
    for section in simulate(design, studies, seed):
        named = {found[1] or found[2] for s in section.findings if (found := _WINNER.match(s))}
        row = {name: words in named for name, words in MEASURES.items()}
        assert {c.measure for c in section.claims if c.outcome == "better"} == {
            name for name in row if row[name]
        }
        row |= {
            "budget": "budget" in named,
            "bands": any(b.leaders for b in section.headline.bands),
        }
        missed = [_misses(c, 1.0 if c.unit == "factor" else 0.0) for c in section.claims]
        rows.append(row | {"intervals": np.mean(missed)})
    return pd.DataFrame(rows).astype(float)


def true_winners(design: Design, measure: str, studies: int, seed: int = 0) -> pd.DataFrame:
    """Return for each study whether `v0` beats `v1` in it, and by the textbook; and if the interval errs."""
    truth, rows = _true_lead(design, measure), []
    for section in simulate(design, studies, seed):
        (claim,) = (c for c in section.claims if (c.measure, {c.a, c.b}) == (measure, {"v0", "v1"}))
        reversed_truth = 1 / truth if claim.unit == "factor" else -truth
        rows.append(
            {
                "found": claim.outcome == "better" and claim.a == "v0",
                "textbook": _textbook_finds(section, measure),
                "interval": _misses(claim, truth if claim.a == "v0" else reversed_truth),
            }
        )
    return pd.DataFrame(rows).astype(float)


def late_leads(studies: int, seed: int = 0) -> pd.DataFrame:
    """Eight variants differ only in their first solutions. Return if a lead is claimed early, and late."""
    rows = []
    for section in simulate(Design(8, 30, edge_in_start=3.0, affinity=0.3), studies, seed):
        ends = [band.end for band in section.headline.bands if band.leaders]
        rows.append({"early": bool(ends), "late": max(ends, default=0.0) > 10})
    return pd.DataFrame(rows).astype(float)


def catching_up(instances: int, studies: int, seed: int = 0) -> pd.DataFrame:
    """The exact method is 30 times as slow, and ends level. Return if an interval is shown, and errs."""
    design = Design(instances=instances, ties=1.0, edge_in_time=1 / 30, limits=(10_000.0,))
    rows = []
    for section in simulate(design, studies, seed):
        # It is behind until its last solution, which the median run finds after 1 s.
        _, low, high = section.headline.catching_up or (np.nan,) * 3
        rows.append({"shown": low > 0, "interval": low > 1 or high < 1})
    return pd.DataFrame(rows).astype(float)


def summary_intervals(instances: int, seeds: int, studies: int, seed: int = 0) -> pd.DataFrame:
    """Return for each study whether the intervals of the proved and the feasible instances err."""
    design = Design(1, instances, (seeds,), limits=(1.0,), proves=True, unsolved=0.1)
    spread = np.hypot(1.0, 0.7)
    truths = {"solved": 0.9 * 0.5, "feasible": 0.9 * stats.norm.cdf(np.log(50) / spread)}
    rows = []
    for section in simulate(design, studies, seed):
        row = summary_table(section.standings).frame.iloc[0]
        rows.append(
            {
                name: not row[f"{name}_low"] <= instances * truth <= row[f"{name}_high"]
                for name, truth in truths.items()
            }
        )
    return pd.DataFrame(rows).astype(float)


def _misses(claim: Claim, truth: float) -> bool:
    return claim.low > truth or claim.high < truth


def _true_lead(design: Design, measure: str) -> float:
    """Of `v0` over `v1`. For gaps it is the median of the mean of two instances' differences."""
    if measure != "value":
        return design.edge_in_unsolved if measure == "feasibility" else design.edge_in_time
    many = replace(design, variants=2, instances=200_000, seeds=(min(design.seeds),))
    gaps = draw(many, 1, np.random.default_rng(1)).groupby(["place", "number"])["gap"].mean()
    leads = gaps.unstack().diff(axis=1)[1].loc[lambda each: each != 0].to_numpy()
    return float(np.median(leads + np.roll(leads, 1)) / 2)


def _textbook_finds(section: Section, measure: str) -> bool:
    """Wilcoxon's test on each instance's means over all seeds, with Holm's correction over all pairs."""
    runs = section.runs
    values = {
        "value": runs["primal_gap"],
        "feasibility": runs["primal"].isna().astype(float),
        "proof": np.log(runs["time"]),
        "integral": np.log(runs["primal_integral"]),
        "target": np.log(runs["time_to_target"].fillna(runs["time_limit"])),
    }[measure]
    means = values.groupby([runs["instance"], runs["variant"]]).mean().unstack().to_numpy()
    first, second = np.triu_indices(means.shape[1], 1)
    leads = (means[:, second] - means[:, first]).T
    p = np.array([stats.wilcoxon(own).pvalue if own.any() else 1.0 for own in leads])
    smaller = np.sort(p[p <= p[0]])
    return leads[0].mean() > 0 and (smaller * (p.size - np.arange(smaller.size)) < 0.05).all()


def _show(title: str, rows: dict[str, pd.DataFrame]) -> None:
    table = pd.DataFrame({name: 100 * own.mean() for name, own in rows.items()}).T
    print(f"\n{title}\n{table.round(1).to_string()}", flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 500
    _show(
        "Nothing differs: % of studies that name a winner, and of intervals that err",
        {name: false_winners(design, count, 1) for name, design in ALIKE.items()},
    )
    _show(
        "A planted difference: % of studies that find it, and of intervals that err",
        {name: true_winners(*each, count, 1) for name, each in PLANTED.items()},
    )
    _show("Only the start differs: % of studies with a lead", {"8 variants": late_leads(count, 1)})
    _show(
        "The budget of catching up: % of studies with an interval, and with one that errs",
        {f"{n} instances": catching_up(n, count, 1) for n in (8, 20, 100)},
    )
    _show(
        "The summary: % of intervals that err",
        {
            f"{n} instances, {k} seeds": summary_intervals(n, k, count, 1)
            for n, k in ((6, 1), (30, 5))
        },
    )
