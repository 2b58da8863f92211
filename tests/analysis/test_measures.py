import numpy as np
import pytest

from boundbench.analysis import (
    performance_profile,
    quality_ratios,
    summarise,
    time_ratios,
    with_curve_measures,
)
from boundbench.analysis.curves import mean_gap_curves
from boundbench.runners.results.frames import runs_frame, traces_frame
from tests.support import make_result


def _proof(algorithm, instance, time, **more):
    values = {"status": "optimal", "ending": "finished", "primal": 5, "dual": 5} | more
    return make_result(algorithm=algorithm, instance=instance, time=time, **values)


def test_a_time_profile_worked_by_hand():
    results = [
        *(_proof("a", "p", 1), _proof("b", "p", 4)),
        *(_proof("a", "q", 6), _proof("b", "q", 3)),
        *(_proof("a", "r", 1e-5), _proof("b", "r", 1e-4)),
        *(_proof("a", "s", 1, ending="crashed"), make_result(algorithm="b", instance="s")),
    ]
    profile = performance_profile(time_ratios(runs_frame(results)))
    assert profile.index.tolist() == [1, 2, 4]
    assert profile.to_dict("list") == {"a": [0.5, 0.75, 0.75], "b": [0.5, 0.5, 0.75]}


def test_seeds_count_by_their_median_run():
    results = [_proof("a", "p", time, seed=seed) for seed, time in enumerate([9, 1, 2])]
    results += [_proof("b", "p", 1), make_result(algorithm="b", instance="p", seed=1)]
    results += [_proof("c", "p", 4)]
    assert time_ratios(runs_frame(results)).to_numpy().tolist() == [[1, np.inf, 2]]


@pytest.mark.parametrize(
    ("sense", "best", "other", "gap"),
    [
        ("min", 80, 100, 0.25),
        ("max", 100, 80, 0.2),
        ("min", -100, -80, 0.2),
        ("min", 0, 3, np.inf),
        ("max", 0, 0, 0),
    ],
)
def test_quality_holds_for_any_sign_and_sense(sense, best, other, gap):
    values = {"a": best, "b": other, "c": None}
    runs = runs_frame([make_result(algorithm=a, sense=sense, primal=v) for a, v in values.items()])
    assert quality_ratios(runs).to_numpy()[0].tolist() == pytest.approx([1, 1 + gap, np.inf])


def test_the_summary_worked_by_hand():
    results = [_proof("a", "p", 3), _proof("b", "p", 1)]
    results += [
        make_result(instance="q", primal=value, reference=90, seed=value) for value in (100, 90, 90)
    ]
    table = summarise(runs_frame([*results, make_result(algorithm="b", instance="q", primal=99)]))
    row = table.loc["a"]
    assert (row.runs, row.instances, row.solved, row.wins, table.loc["b"].wins) == (4, 2, 1, 2, 1)
    assert (row.gap, row.time) == pytest.approx((1 / 9 / 3 / 2, (4 * 11) ** 0.5 - 1))


def _curves(results, **options):
    return with_curve_measures(runs_frame(results), traces_frame(results), **options).set_index(
        "algorithm"
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_integrals_and_time_to_target_worked_by_hand(sign):
    """The gap to 80 is 1 for 1 s, 0.5 for 2 s, 0.2 for 1 s.

    Between the bounds it is 1 for 2 s, then 0.75, 0.6, and 0.5 for 2 s.
    """
    traces = {
        "primal_trace": [(1, 160 * sign), (3, 100 * sign), (4, 80 * sign)],
        "dual_trace": [(2, 40 * sign), (6, 80 * sign)],
    }
    sense = "min" if sign == 1 else "max"
    results = [
        _proof("a", "p", 6, sense=sense, primal=80 * sign, dual=80 * sign, **traces),
        make_result(algorithm="b", instance="p", sense=sense, primal=100 * sign, time=2),
        make_result(algorithm="c", instance="p", sense=sense),
    ]
    runs = _curves(results)
    assert runs["primal_integral"].tolist() == pytest.approx([2.2, 0.5 + 9.5 * 0.2, 10])
    assert runs["primal_dual_integral"].tolist() == pytest.approx([2 + 0.75 + 0.6 + 1, 10, 10])
    assert runs["time_to_target"].tolist() == pytest.approx([4, np.nan, np.nan], nan_ok=True)
    assert _curves(results, target_gap=0.25)["time_to_target"].tolist()[:2] == [3, 0.5]


def test_an_infeasible_instance_counts_for_proofs_and_not_for_quality():
    results = [
        _proof("a", "p", 3, status="infeasible", primal=None, dual=None),
        make_result(algorithm="b", instance="p"),
    ]
    runs = _curves(results)
    assert runs["primal_dual_integral"].tolist() == [3, 10]
    assert runs["primal_integral"].isna().all()
    assert quality_ratios(runs.reset_index()).empty


def test_the_mean_gap_weighs_instances_and_not_seeds():
    results = [
        make_result(instance="p", primal=10, seed=seed, primal_trace=[(1, 10)]) for seed in range(3)
    ]
    results += [make_result(instance="q", primal=10, reference=8, primal_trace=[(2, 10)])]
    curves = mean_gap_curves(_curves(results).reset_index(), traces_frame(results))
    assert curves["a"].to_dict() == pytest.approx({1: 0.5, 2: 0.1})


def test_a_profile_agrees_with_perprof():
    """The expected shares were computed with perprof-py, from the same table."""
    times = {"a": [1, 5, 2, None, 8, 3], "b": [2, 5, 1, 7, None, 9], "c": [4, 1, None, 14, 2, None]}
    results = [
        _proof(name, str(k), time) if time else make_result(algorithm=name, instance=str(k))
        for name, own in times.items()
        for k, time in enumerate(own)
    ]
    profile = performance_profile(time_ratios(runs_frame(results)))
    assert profile.index.tolist() == [1, 2, 3, 4, 5]
    assert (6 * profile).round(9).to_dict("list") == {
        "a": [2, 3, 3, 4, 5],
        "b": [2, 3, 4, 4, 5],
        "c": [2, 3, 3, 4, 4],
    }


def test_variants_and_namesakes_are_told_apart():
    results = [
        make_result(params={"x": x, "y": 1}, fingerprint=f"content{x}"[::-1]) for x in (1, 2)
    ]
    runs = runs_frame(results)
    assert sorted(runs["variant"]) == ["a x=1", "a x=2"]
    assert runs["instance"].nunique() == 2
