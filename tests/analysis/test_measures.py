import numpy as np
import pytest

from boundbench.analysis import performance_profile, quality_ratios, summarise, time_ratios
from boundbench.runners.frames import runs_frame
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
        ("min", 80, 100, 0.2),
        ("max", 100, 80, 0.2),
        ("min", -100, -80, 0.2),
        ("min", 0, 3, 1),
        ("max", 0, 0, 0),
    ],
)
def test_quality_holds_for_any_sign_and_sense(sense, best, other, gap):
    values = {"a": best, "b": other, "c": None}
    runs = runs_frame([make_result(algorithm=a, sense=sense, primal=v) for a, v in values.items()])
    assert quality_ratios(runs).to_numpy()[0].tolist() == pytest.approx([1, 1 + gap, np.inf])


def test_the_summary_worked_by_hand():
    results = [
        _proof("a", "p", 3),
        make_result(instance="q", primal=100, reference=90, time_limit=10),
    ]
    row = summarise(runs_frame(results)).loc["a"]
    assert (row.runs, row.with_solution, row.at_best, row.solved) == (2, 2, 1, 1)
    assert (row.mean_gap, row.time_to_proof) == pytest.approx((0.05, (4 * 11) ** 0.5 - 1))


def test_variants_and_namesakes_are_told_apart():
    results = [
        make_result(params={"x": x, "y": 1}, fingerprint=f"content{x}"[::-1]) for x in (1, 2)
    ]
    runs = runs_frame(results)
    assert sorted(runs["variant"]) == ["a x=1", "a x=2"]
    assert runs["instance"].nunique() == 2
