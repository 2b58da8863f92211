"""What must hold for the whole analysis, on seeded random studies."""

import io
import re
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest

from boundbench.analysis.claims.claim import MEASURES
from boundbench.analysis.section import make_sections
from boundbench.runners import export, load_results
from boundbench.runners.results.studies import Runs
from tests.support import THOROUGHNESS, compared, make_result, stored

every_study = pytest.mark.parametrize("seed", range(8 * THOROUGHNESS))
_FINAL = ["instances", "solved", "time", "feasible", "gap", "wins", "rank"]


def _random_study(seed):
    """With ties, failures, missing runs, optima of any sign, and algorithms of unequal skill."""
    rng, results = np.random.default_rng(seed), []
    skills = {
        f"A{k}_": (rng.uniform(0, 8), rng.uniform(-2.5, 0), k % 2 == 0)
        for k in range(rng.integers(2, 5))
    }
    for instance in range(rng.choice([3, 9, 16, 25])):
        optimum = int(rng.choice([0, -3, 40, 900, 900, 5000]))
        for name, (spread, speed, exact) in skills.items():
            for run in range(rng.integers(1, 3) * (rng.random() > 0.03)):
                value = optimum + int(rng.poisson(spread) * (rng.random() < 0.7))
                times = np.sort(10 ** rng.uniform(speed - 0.4, speed + 0.9, 3)).round(6).tolist()
                values = {
                    "primal": value,
                    "primal_trace": [(times[0], value + 9), (times[1], value)],
                }
                if exact and value == optimum:
                    values |= {"status": "optimal", "ending": "finished", "time": times[2]}
                    values |= {"dual": value, "dual_trace": [(times[2], value)]}
                if rng.random() < 0.08:
                    values = {
                        "status": "unknown",
                        "ending": str(rng.choice(["crashed", "time_limit"])),
                    }
                results.append(
                    make_result(
                        algorithm=name, instance=f"i{instance}", seed=run, exact=exact, **values
                    )
                )
    return results


def _mapped(results, change, **more):
    def moved(result):
        ends = {
            k: None if (v := getattr(result, k)) is None else change(v) for k in ("primal", "dual")
        }
        traces = {
            k: [(t, change(v)) for t, v in getattr(result, k)]
            for k in ("primal_trace", "dual_trace")
        }
        return replace(result, **ends, **traces, **more)

    return list(map(moved, results))


def _figures(comparison, names=None):
    """The summary and the claims, under the algorithms' first names and in no particular order."""
    summary = comparison.tables["summary"].replace(names or {}).set_index("variant")
    claims = {
        (row.measure, *sorted([row.a, row.b])): (row.better - row.worse)
        * (1 if row.a < row.b else -1)
        + np.nan_to_num(row.p) / 10
        for row in comparison.claims.replace(names or {}).itertuples()
    }
    return summary.sort_index().select_dtypes("number"), claims


def _assert_same(first, second):
    pd.testing.assert_frame_equal(first[0], second[0])
    assert first[1] == pytest.approx(second[1])


@every_study
def test_the_order_of_runs_sources_and_names_changes_nothing(seed, tmp_path):
    results, rng = _random_study(seed), np.random.default_rng(seed)
    plain, shuffled = compared(results), list(rng.permutation(results))
    halves = [stored(tmp_path / str(k), *shuffled[k::2]) for k in range(2)]
    for sources in (halves, halves[::-1]):
        assert compared(load_results(*sources)).verdicts == plain.verdicts
    names = {f"A{k}_": f"B{9 - k}_" for k in range(5)}
    renamed = [
        replace(r, algorithm=names[r.algorithm], instance=r.instance[::-1]) for r in shuffled
    ]
    _assert_same(
        _figures(compared(renamed), {new: old for old, new in names.items()}), _figures(plain)
    )


@every_study
def test_negating_objective_and_sense_changes_nothing(seed):
    results = _random_study(seed)
    plain, negated = (
        compared(results),
        compared(_mapped(results, lambda value: -value, sense="max")),
    )
    assert negated.verdicts == plain.verdicts
    _assert_same(_figures(negated), _figures(plain))


@every_study
def test_adding_a_constant_changes_no_rank(seed):
    def ranks(comparison):
        summary, claims = _figures(comparison)
        counts = {
            k: round(v) for k, v in claims.items() if k[0] in ("value", "feasibility", "proof")
        }
        return summary[["wins", "rank"]].dropna().to_dict(), counts

    results = _random_study(seed)
    for constant in (-900, 10**6):
        assert ranks(compared(_mapped(results, constant.__add__))) == ranks(compared(results))


@every_study
def test_one_that_is_at_least_as_good_everywhere_is_never_behind(seed):
    results, rng = _random_study(seed), np.random.default_rng(seed)
    for result in [r for r in results if r.algorithm == "A0_"]:
        if result.status == "optimal":
            result = replace(result, time=min(10.0, result.time * rng.choice([1, 1.5])))
        else:
            (result,) = _mapped([result], int(rng.integers(2)).__add__)
        results.append(replace(result, algorithm="worse", id=result.id + "w", key=result.key + "w"))
    comparison = compared(results)
    ranks = comparison.tables["ranks"].set_index("variant").reindex(["A0_", "worse"])
    assert not (ranks.loc["A0_"] > ranks.loc["worse"]).any()
    summary = comparison.tables["summary"].set_index("variant")
    assert not (
        summary.loc["A0_", ["time", "gap", "rank"]] > summary.loc["worse", ["time", "gap", "rank"]]
    ).any()
    assert not summary.loc["A0_", "wins"] < summary.loc["worse", "wins"]
    assert comparison.claims.query("a == 'worse' and b == 'A0_' and better > 0").empty


@every_study
def test_a_claim_agrees_with_its_own_test_and_interval(seed):
    for claim in compared(_random_study(seed)).claims.query("outcome != 'withheld'").itertuples():
        none = 1.0 if claim.unit == "factor" else 0.0
        assert (claim.p < 0.05) == (claim.outcome == "better")
        if claim.outcome == "better":
            assert none <= claim.low <= claim.effect <= claim.high
            assert claim.effect > none
        else:
            assert not claim.low > none
            assert not claim.high < none


def test_the_sentences_name_only_winners_that_the_claims_have():
    named = 0
    for seed in range(25 * THOROUGHNESS):
        comparison = compared(_random_study(seed))
        won = {
            (MEASURES[c.measure], c.a, c.b)
            for c in comparison.claims.itertuples()
            if c.outcome == "better"
        }
        said = re.findall(
            r"In ([a-z ]+), (\w+) is significantly better than (\w+)", " ".join(comparison.verdicts)
        )
        assert set(said) <= won
        assert {each[0] for each in said} == {each[0] for each in won}
        named += len(said)
    assert named > 10


@every_study
def test_a_study_and_its_export_give_the_same_final_measures(seed, tmp_path):
    study = stored(tmp_path / "study", *_random_study(seed))
    export(study, out := io.StringIO())
    (table := tmp_path / "export.csv").write_text(out.getvalue())
    summaries = [
        compared(load_results(*sources)).tables["summary"][["variant", "runs", "failed", *_FINAL]]
        for sources in ([study], [table], [table, study])
    ]
    for first, second in permutations(summaries, 2):
        pd.testing.assert_frame_equal(first, second)


@every_study
def test_the_bands_follow_one_another_and_the_claims_by_budget(seed):
    runs = Runs(_random_study(seed), [])
    (section,) = make_sections(runs.runs(), runs.traces(), 0.001).values()
    bands, table = section.headline.bands, section.tables.get("budgets")
    assert all(first.end == second.start for first, second in pairwise(bands))
    for band in bands:
        if band.leaders:
            leads = table.frame.query("start <= @band.end <= end and a in @band.leaders")
            assert set(runs.runs()["variant"]) == {*band.leaders, *leads["b"]}
