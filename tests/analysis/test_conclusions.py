"""Ordinary situations in which a careless comparison reaches a wrong conclusion."""

import re

import pytest

from boundbench.analysis import summarise
from boundbench.problems import InputError
from boundbench.runners.results.frames import runs_frame
from tests.support import compared, make_result, summary_of


def _values(table, **more):
    """From each algorithm's values, instance by instance."""
    return [
        make_result(algorithm=name, instance=f"i{k}", primal=value, **more)
        for name, values in table.items()
        for k, value in enumerate(values)
    ]


def _proofs(table, **more):
    proof = {"status": "optimal", "ending": "finished", "primal": 5, "dual": 5}
    return [
        make_result(
            algorithm=name,
            instance=f"i{k}",
            exact=True,
            **more | (proof | {"time": time} if time else {}),
        )
        for name, times in table.items()
        for k, time in enumerate(times)
    ]


def _text(results, **options):
    return " ".join(compared(results, **options).verdicts)


@pytest.mark.parametrize("best", [0, -1])
def test_values_are_ranked_where_every_gap_is_100_percent(best):
    comparison = compared(
        _values({"near": [1] * 8, "far": [70] * 8, "none": [None] * 8}, reference=best)
    )
    assert summary_of(comparison, "rank") == {"near": 1, "far": 2, "none": 3}
    assert summary_of(comparison, "wins") == {"near": 8, "far": 0, "none": 0}
    assert summary_of(comparison, "gap") == {}
    text = " ".join(comparison.verdicts)
    assert "near is significantly better than far and none" in text
    assert "a gap cannot tell solutions apart" in text


def test_one_failure_is_counted_apart_from_quality():
    comparison = compared(_values({"steady": [210] * 20, "bold": [None] + [200] * 19}))
    assert summary_of(comparison, "feasible") == {"bold": 19, "steady": 20}
    assert summary_of(comparison, "gap") == pytest.approx({"bold": 0, "steady": 1 / 21})
    text = " ".join(comparison.verdicts)
    assert "bold finds the best solutions: it is better than steady on 19 of 20" in text
    assert "bold has no solution on 1 of 20" in text


def test_a_third_algorithm_does_not_decide_between_two_that_are_level():
    text = _text(_values({"a": [200, 300, 200], "b": [202, 200, 200], "c": [201, 320, 200]}))
    assert text.startswith(
        "a and b are level in final value: a is better than b on 1 of 3 instances, and worse on 1."
    )


def test_a_solvers_noise_wins_nothing():
    results = _values({"a": [82.2] * 8, "b": [82.19999999] * 8}, integral=False)
    assert summary_of(compared(results), "wins") == {"a": 8, "b": 8}
    assert summary_of(compared(_values({"a": [10**12], "b": [10**12 + 1]})), "wins") == {
        "a": 1,
        "b": 0,
    }


def test_runs_that_stop_at_a_target_are_compared_by_when_they_do():
    results = [
        make_result(
            algorithm=name,
            instance=f"i{k}",
            primal=value,
            primal_trace=[(time, value)],
            time=time,
            ending="target",
            target=120.0,
            reference=90,
        )
        for name, value, time in (("quick", 119, 0.01), ("slow", 100, 2.0))
        for k in range(10)
    ]
    comparison = compared(results)
    assert comparison.runs["time_to_target"].notna().all()
    assert [line.y[-1] for line in comparison.charts["target_over_time"].lines] == pytest.approx(
        [100, 100]
    )
    assert summary_of(comparison, "rank") == summary_of(comparison, "gap") == {}
    text = " ".join(comparison.verdicts)
    assert "In time to target, quick is significantly better than slow" in text
    assert "best solutions" not in text


def test_the_shift_follows_the_times_and_can_be_set():
    results = _proofs({"a": [0.003] * 19 + [2], "b": [0.03] * 19 + [0.2]})
    chosen, fixed = (summarise(runs_frame(results), shift=shift)["time"] for shift in (None, 1))
    assert (chosen.idxmin(), fixed.idxmin()) == ("a", "b")
    assert "shifted by 0.001 s" in _text(results)
    assert "shifted by 10 s" in _text(results, shift=10)
    with pytest.raises(InputError, match="shift"):
        compared(results, shift=-1)


def test_a_claim_is_corrected_over_its_own_tests():
    table = {f"s{k}": [(k or 0.001) + i / 100 for i in range(10)] for k in range(9)}
    tests = compared(_proofs(table)).tables["tests"].query("measure == 'time to proof'")
    leaders, others = tests[tests["first"] == "s0"], tests[tests["first"] != "s0"]
    assert leaders["p_holm"].tolist() == pytest.approx([8 * 2 / 2**10] * 8)
    assert others["p_holm"].min() > 0.05
    few = _text(_proofs({name: times[:8] for name, times in table.items()}))
    assert "too few" in few
    assert "takes 9" in few


def test_heuristics_take_no_part_in_tests_on_proofs():
    results = _proofs({"a": [1] * 6, "b": [2] * 6})
    results += _values({f"h{k}": [5] * 6 for k in range(5)}, exact=False)
    assert "In time to proof, a is significantly better than b (p" in _text(results)
    assert {line.name for line in compared(results).charts["solved_over_time"].lines} == {"a", "b"}


def test_skipping_the_hard_instances_earns_nothing():
    results = _proofs({"fast": [0.1] * 7 + [9] * 7, "skips": [0.5] * 7})
    assert summary_of(compared(results), "time") == pytest.approx({"fast": 0.1, "skips": 0.5})
    assert "only the 7 of 14 instances" in _text(results)


def test_a_failure_is_worse_than_any_proof_however_near_the_limit():
    results = _proofs({"sure": [8, 8.5, 9, 9.5, 9.8, 10], "lucky": [0.5, 0.6] + [None] * 4})
    tests = compared(results).tables["tests"].query("measure == 'time to proof'")
    assert tests["first"].tolist() == ["sure"]


def test_the_time_of_a_proof_is_its_own():
    assert "1 of 10, and takes 2 s" in _text(_proofs({"a": [2] + [None] * 9}, time_limit=3600.0))


def test_nobody_overtakes_one_that_was_stopped_earlier():
    results = _values({"tabu": [110]}, time_limit=1.0, time=1.0)
    results += _values({"tree": [100]}, exact=True, primal_trace=[(0.2, 150), (5, 100)])
    text = _text(results)
    assert "does not overtake the heuristic tabu within the shorter of their limits" in text
    assert "such as 1 s for tabu and 10 s for tree" in text


def test_a_circle_of_significant_defeats_has_no_winner():
    cycle = [1, 2, 3] * 40
    text = _text(_values({"a": cycle, "b": cycle[1:] + cycle[:1], "c": cycle[2:] + cycle[:2]}))
    assert "No algorithm finds the best solutions" in text


def test_programs_and_unread_parameters_are_pointed_out():
    results = _values({"command": [3]}, label="prog") + _values({"python": [3]}, unread=["alpah"])
    text = _text(results)
    assert "The clock of a program (prog) includes" in text
    assert "python never read the parameter 'alpah'" in text
    assert "never read" not in _text(
        [*results, make_result(algorithm="python", instance="i0", seed=1)]
    )


def test_a_circle_of_slight_defeats_has_no_winner_either():
    orders = [(1, 2, 3)] * 4 + [(3, 1, 2)] * 3 + [(2, 3, 1)] * 2
    assert "No algorithm finds" in _text(
        _values(dict(zip("abc", zip(*orders, strict=True), strict=True)))
    )


def test_a_trivial_baseline_takes_no_instance_from_the_mean_gaps():
    results = _values({"a": [100, 99], "b": [50, 100], "nothing": [0, 5]}, sense="max")
    assert summary_of(compared(results), "gap") == pytest.approx(
        {"a": 0.005, "b": 0.25, "nothing": 0.975}
    )


def test_a_proof_without_a_value_does_not_take_its_rivals():
    results = [*_values({"a": [110]}), make_result(algorithm="b", instance="i0", status="optimal")]
    assert "The final values of b are not all known" in _text(results)


def test_runs_that_fall_short_of_their_target_are_still_compared():
    results = _values({"a": [100] * 7, "b": [110] * 7}, target=50.0)
    results += [
        make_result(algorithm=a, primal=v, target=50.0, ending="target")
        for a, v in (("a", 49), ("b", 40))
    ]
    assert summary_of(compared(results), "wins") == {"a": 7, "b": 0}


def test_the_budget_of_overtaking_has_an_interval_around_the_median_instance():
    results = _values({"tabu": [110] * 21}, primal_trace=[(0.01, 110)])
    results += [
        make_result(
            algorithm="tree",
            exact=True,
            instance=f"i{k}",
            primal=100,
            primal_trace=[(1 + k / 10, 100)],
        )
        for k in range(21)
    ]
    found = re.search(r"budget of 2 s. The 95% interval is from (.*) s to (.*) s\.", _text(results))
    assert (float(found[1]), float(found[2])) == pytest.approx((1.6, 2.4), abs=0.11)


def test_a_sentence_on_proofs_fits_the_number_of_algorithms():
    assert "a proves 1 of 1, and takes 2 s" in _text(_proofs({"a": [2]}))
    assert "Only a proves instances" in _text(_proofs({"a": [2], "b": [None]}))
    assert "Of the 1 that a and b both prove" in _text(_proofs({"a": [1], "b": [2], "c": [3]}))
