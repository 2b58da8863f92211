"""Ordinary situations in which a careless comparison reaches a wrong conclusion."""

import pytest

from boundbench.analysis import summarise
from boundbench.problems import InputError
from boundbench.runners.results.frames import runs_frame
from tests.support import claim_of, compared, make_result, summary_of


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


def test_values_are_compared_in_their_own_units_where_the_best_is_0():
    comparison = compared(
        _values({"near": [1] * 8, "far": [70] * 8, "none": [None] * 8}, reference=0)
    )
    assert summary_of(comparison, "rank") == {"near": 1, "far": 2, "none": 3}
    assert summary_of(comparison, "wins") == {"near": 8, "far": 0, "none": 0}
    assert summary_of(comparison, "gap") == {}
    text = " ".join(comparison.verdicts)
    assert "near is significantly better than far, typically by 69 in the objective's units" in text
    assert "Mean gaps leave out 8 instances whose best known value is 0" in text


@pytest.mark.parametrize(
    ("sense", "best", "value", "gap"),
    [("min", 784, 941, 157 / 784), ("min", 10, 50, 4), ("max", 100, 80, 0.2), ("min", -1, 1, 2)],
)
def test_the_gap_is_the_fields(sense, best, value, gap):
    comparison = compared(_values({"a": [best] * 6, "b": [value] * 6}, sense=sense))
    assert summary_of(comparison, "gap") == pytest.approx({"a": 0, "b": gap})
    assert claim_of(comparison, "value").effect == pytest.approx(gap)


def test_one_failure_is_counted_apart_from_quality():
    comparison = compared(_values({"steady": [210] * 20, "bold": [None] + [200] * 19}))
    assert summary_of(comparison, "feasible") == {"bold": 19, "steady": 20}
    assert summary_of(comparison, "gap") == pytest.approx({"bold": 0, "steady": 1 / 20})
    assert comparison.findings[0] == (
        "In final value, bold is significantly better than steady, typically by 5% of the best known "
        "value (95% interval 5% to 5%; better on 19 of 19 instances, worse on 0; p ≤ 0.0001) "
        "[bold has a solution in 19 of 20 runs]."
    )


def test_one_seed_in_ten_without_a_solution_loses_only_in_feasibility():
    results = [
        run
        for seed in range(10)
        for run in _values({"heur": [100 if seed else None] * 8, "trivial": [500] * 8}, seed=seed)
    ]
    comparison = compared(results)
    value, feasibility = (claim_of(comparison, name) for name in ("value", "feasibility"))
    assert (value.a, value.outcome, value.effect) == ("heur", "better", 4)
    assert (feasibility.a, feasibility.effect) == ("trivial", pytest.approx(0.1))
    assert summary_of(comparison, "wins") == {"heur": 8, "trivial": 0}


def test_more_seeds_win_and_lose_nothing():
    """One run in ten is poor, so the mean of ten is always worse than the usual single run."""
    results = _values({"once": [100] * 30})
    for seed in range(10):
        results += _values({"ten": [100 + (k % 10 + 1 == seed) for k in range(30)]}, seed=seed)
    comparison = compared(results)
    assert set(comparison.claims["outcome"]) == {"undecided"}
    assert summary_of(comparison, "rank") == {"once": 1.5, "ten": 1.5}


def test_a_lead_on_one_instance_names_no_winner_and_says_what_would():
    assert compared(_values({"a": [100] * 12, "b": [101] + [100] * 11})).findings[0] == (
        "In final value, the runs do not decide between a and b: they differ on 1 of 12 instances "
        "(1 to 0 for a), which leaves a lead of any size open; about 72 instances could decide."
    )


def test_a_winner_that_is_worse_on_average_is_said_to_be():
    claim = claim_of(compared(_values({"a": [100] * 19 + [900], "b": [101] * 20})), "value")
    assert (claim.a, claim.outcome) == ("a", "better")
    assert "b is better on average" in claim.reason
    assert (
        claim_of(compared(_values({"a": [100] * 19 + [1], "b": [140] * 19 + [0]})), "value").reason
        == ""
    )


def test_more_wins_against_larger_ones_name_no_winner():
    claim = claim_of(compared(_values({"a": [100] * 200, "b": [99] * 122 + [150] * 78})), "value")
    assert (claim.outcome, claim.reason) == (
        "undecided",
        "b is better on more instances, but a by more",
    )


def test_all_that_beat_a_baseline_are_named_and_the_largest_lead_first():
    table = {"base": [200] * 9, "a": [199] * 9, "b": [150] * 9, "c": [100] * 9}
    sentence = compared(_values(table), baseline="base").findings[0]
    assert sentence.startswith("In final value, c is significantly better than base")
    assert sentence.endswith("So are b (50%) and a (1%).")


def test_solvers_with_longer_limits_are_not_left_out_of_the_sentence():
    results = _values({"tabu": [110] * 12, "grasp": [120] * 12}, time_limit=1.0)
    results += _values({"scip": [100] * 12, "highs": [100] * 12})
    assert compared(results).findings[0].startswith("In final value, highs is significantly better")


def test_a_few_very_long_runs_do_not_make_a_lead_too_short_for_the_clock():
    results = [
        run
        for seed, time in enumerate([0.01] * 4 + [9.0])
        for run in _proofs({"a": [time] * 8, "b": [1.0] * 8}, seed=seed)
    ]
    assert claim_of(compared(results), "proof").outcome == "better"


def test_large_losses_on_hard_instances_are_not_below_the_clock():
    results = _proofs({"a": [0.01] * 24 + [9.0] * 16, "b": [0.1] * 24 + [7.0] * 16})
    assert claim_of(compared(results), "proof").outcome == "better"


def test_one_seed_that_the_limit_cuts_short_leaves_the_lead_open():
    results = [
        run
        for seed, time in enumerate([2.0, 2.0, None])
        for run in _proofs({"a": [1.0] * 8, "b": [time] * 8}, seed=seed)
    ]
    assert claim_of(compared(results), "proof").high == float("inf")


def test_crashes_are_said_in_the_sentence():
    results = _values({"a": [100] * 8}) + _values({"b": [105] * 8}, ending="crashed")
    assert "b crashed or was invalid in 8 of 8 runs" in compared(results).findings[0]


def test_with_a_baseline_no_sentence_speaks_of_the_other_pairs():
    table = {"base": [95, 115] * 4, "good": [104] * 8, "bad": [106] * 8}
    assert (
        "any of the 2 pairs that are tested"
        in compared(_values(table), baseline="base").findings[0]
    )


def test_one_that_is_left_alone_wins_nothing():
    stopped = _values({"good": [100] * 8}, target=100.0, ending="target")
    assert summary_of(compared(stopped + _values({"bad": [150] * 8})), "wins") == {}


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
    assert summary_of(comparison, "rank") == {"quick": 1.5, "slow": 1.5}
    assert summary_of(comparison, "feasible") == {"quick": 10, "slow": 10}
    assert summary_of(comparison, "gap") == {}
    text = " ".join(comparison.verdicts)
    assert "In time to target, quick is significantly better than slow" in text
    assert claim_of(comparison, "value").better == 0
    assert claim_of(comparison, "integral").outcome == "withheld"


def test_the_shift_follows_the_times_and_can_be_set():
    results = _proofs({"a": [0.003] * 19 + [2], "b": [0.03] * 19 + [0.2]})
    chosen, fixed = (summarise(runs_frame(results), shift=shift)["time"] for shift in (None, 1))
    assert (chosen.idxmin(), fixed.idxmin()) == ("a", "b")
    with pytest.raises(InputError, match="shift"):
        compared(results, shift=-1)


def test_claims_are_corrected_over_all_pairs_unless_a_baseline_is_named():
    results = _proofs({f"s{k}": [(k or 0.01) + i / 100 for i in range(10)] for k in range(9)})
    claims = compared(results).claims.query("measure == 'proof'")
    assert claims["p"].tolist() == pytest.approx([36 * 2 / 2**10] * 36)
    assert set(claims["needed"]) == {11}
    claims = compared(results, baseline="s3").claims.query("measure == 'proof'")
    assert claims["p"].dropna().tolist() == pytest.approx([8 * 2 / 2**10] * 8)
    assert claims["outcome"].value_counts().to_dict() == {"withheld": 28, "better": 8}


def test_heuristics_take_no_part_in_tests_on_proofs():
    results = _proofs({"a": [1] * 6, "b": [2] * 6})
    results += _values({f"h{k}": [5] * 6 for k in range(5)}, exact=False)
    assert claim_of(compared(results), "proof").outcome == "better"
    assert {line.name for line in compared(results).charts["solved_over_time"].lines} == {"a", "b"}


def test_skipping_the_hard_instances_earns_nothing():
    results = _proofs({"fast": [0.1] * 7 + [9] * 7, "skips": [0.5] * 7})
    assert summary_of(compared(results), "time") == pytest.approx({"fast": 0.1, "skips": 0.5})
    assert "only the 7 instances that both ran" in _text(results)


def test_a_failure_is_worse_than_any_proof_however_near_the_limit():
    results = _proofs({"sure": [8, 8.5, 9, 9.5, 9.8, 10], "lucky": [0.5, 0.6] + [None] * 4})
    assert claim_of(compared(results), "proof").a == "sure"


def test_one_that_proves_more_but_is_far_slower_is_no_winner():
    results = _proofs({"sure": [9.0] * 30, "lucky": [0.01] * 11 + [None] * 19})
    claim = claim_of(compared(results), "proof")
    assert claim.outcome == "undecided"
    assert claim.reason.startswith(
        "sure succeeds more often, but lucky is faster where it succeeds"
    )


def test_nor_is_one_that_is_a_little_faster_but_proves_less():
    claim = claim_of(
        compared(_proofs({"sure": [2.0] * 60, "hasty": [1.9] * 52 + [None] * 8})), "proof"
    )
    assert claim.outcome == "undecided"
    assert claim.reason.startswith("sure succeeds more often, but hasty is faster")


def test_a_lead_that_the_limit_has_cut_short_has_no_upper_end():
    claim = claim_of(compared(_proofs({"a": [2.0] * 8, "b": [None] * 8})), "proof")
    assert (claim.effect, claim.low, claim.high) == pytest.approx((5, 5, float("inf")))


def test_a_circle_of_significant_defeats_has_no_winner():
    cycle = [1, 2, 3] * 400
    text = _text(_values({"a": cycle, "b": cycle[1:] + cycle[:1], "c": cycle[2:] + cycle[:2]}))
    assert text.startswith("In final value, the runs do not decide between any two of 3")


def test_programs_and_unread_parameters_are_pointed_out():
    results = _values({"command": [3]}, label="prog") + _values({"python": [3]}, unread=["alpah"])
    text = _text(results)
    assert "the time of prog includes starting it" in text
    assert "python never read the parameter 'alpah'" in text
    assert "never read" not in _text(
        [*results, make_result(algorithm="python", instance="i0", seed=1)]
    )


def test_a_trivial_baseline_takes_no_instance_from_the_mean_gaps():
    results = _values({"a": [100, 99], "b": [50, 100], "nothing": [0, 5]}, sense="max")
    assert summary_of(compared(results), "gap") == pytest.approx(
        {"a": 0.005, "b": 0.25, "nothing": 0.975}
    )


def test_a_proof_without_a_value_does_not_take_its_rivals():
    results = [*_values({"a": [110]}), make_result(algorithm="b", instance="i0", status="optimal")]
    assert "the values of b at the time limit are not all known" in _text(results)


def test_runs_that_fall_short_of_their_target_are_still_compared():
    results = _values({"a": [100] * 7, "b": [110] * 7}, target=50.0)
    results += [
        make_result(algorithm=a, primal=v, target=50.0, ending="target")
        for a, v in (("a", 49), ("b", 40))
    ]
    assert summary_of(compared(results), "wins") == {"a": 8, "b": 1}


def test_a_single_algorithm_gets_no_claim():
    comparison = compared(_proofs({"a": [2]}))
    assert comparison.claims.empty
    assert comparison.findings == ["There is no other algorithm to compare a with."]
