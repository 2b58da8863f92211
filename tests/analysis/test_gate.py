"""Each rule of the gate, on runs in which the careless comparison is significant."""

import io
from dataclasses import replace

import pytest

from boundbench.problems import InputError
from boundbench.runners import export, load_results, load_study
from tests.support import claim_of, compared, make_result, stored, summary_of


def _runs(name, seconds=1.0, value=100, instances=range(12), proves=True, **more):
    """It finds its value after about so many seconds, and then proves it or goes on to its limit."""
    results = []
    for k in instances:
        time = seconds * (1 + k / 100)
        proof = {"status": "optimal", "ending": "finished", "dual": value, "time": time}
        found = {"primal": value, "primal_trace": [(time, value)], "time_to_best": time}
        own = {"algorithm": name, "instance": f"i{k}", "exact": proves} | found
        results.append(make_result(**own | (proof if proves else {}) | more))
    return results


def _on(cpu):
    return {"environment": {"cpu": cpu}}


def _outcomes(comparison):
    return dict(zip(comparison.claims["measure"], comparison.claims["outcome"], strict=True))


def test_a_pair_is_judged_at_the_shorter_limit():
    quick = _runs("quick", 0.4, instances=range(8), time_limit=1.0)
    quick += _runs("quick", 0.1, 120, range(8, 24), False, time_limit=1.0, time=1.0, exact=True)
    slow = _runs("slow", 0.8, instances=range(8))
    slow += _runs("slow", 4.0, instances=range(8, 24), primal_trace=[(2.0, 130), (4.0, 100)])
    comparison = compared(quick + slow)
    claim = claim_of(comparison, "proof")
    assert (claim.a, claim.outcome, claim.effect) == ("quick", "better", pytest.approx(2))
    assert "shorter time limit, 1 s" in claim.reason
    assert not (comparison.claims.query("a == 'slow'")["outcome"] == "better").any()
    assert summary_of(comparison, "solved") == {"quick": 8, "slow": 8}
    assert summary_of(comparison, "wins") == {"quick": 24, "slow": 8}
    assert comparison.tables["results"].query("variant == 'slow'")["solved"].sum() == 24


def test_two_with_long_limits_are_not_cut_for_a_third():
    results = _runs("a", 2.0) + _runs("b", 6.0) + _runs("c", 0.1, time_limit=1.0)
    assert claim_of(compared(results), "proof", "a", "b").effect == pytest.approx(3)


def test_one_algorithms_limits_are_compared_as_they_ran():
    short = _runs("a", 0.1, 110, proves=False, time_limit=1.0, time=1.0, exact=True)
    long = _runs("a", 5.0)
    comparison = compared(short + long)
    for measure, effect in (("value", 0.1), ("proof", 1.0)):
        claim = claim_of(comparison, measure)
        assert (claim.a, claim.outcome) == ("a time_limit=10", "better")
        assert claim.effect == pytest.approx(effect)


def test_a_third_algorithm_that_fits_few_instances_unranks_nobody():
    results = _runs("a", 1.0) + _runs("b", 2.0) + _runs("few", 9.0, instances=range(2))
    comparison = compared(results + _runs("apart", instances=[99]))
    claim = claim_of(comparison, "proof", "a", "b")
    assert (claim.outcome, claim.instances) == ("better", 12)
    assert claim_of(comparison, "proof", "a", "few").instances == 2
    assert "no instance in common" in claim_of(comparison, "proof", "a", "apart").reason
    assert summary_of(comparison, "rank") == {"a": 1.5, "b": 1.5}


def test_different_processors_withhold_what_depends_on_time():
    comparison = compared(_runs("a", 1.0, **_on("Xeon")) + _runs("b", 2.0, **_on("EPYC")))
    outcomes = _outcomes(comparison)
    assert {outcomes[name] for name in ("proof", "integral", "target")} == {"withheld"}
    assert outcomes["value"] == "undecided"
    assert "different processors (EPYC and Xeon)" in " ".join(comparison.verdicts)
    assert "brackets" not in comparison.tables

    good, poor = (_runs(n, 1, v, proves=False, **_on(n)) for n, v in (("a", 100), ("b", 110)))
    comparison = compared(good + poor)
    assert set(_outcomes(comparison).values()) == {"withheld"}
    assert summary_of(comparison, "rank") == {}
    assert "significantly" not in " ".join(comparison.verdicts)


def test_runs_that_shared_a_processor_are_compared():
    halves = (("Xeon", range(6)), ("EPYC", range(6, 12)))
    results = [
        run
        for name, seconds in (("a", 1.0), ("b", 2.0))
        for cpu, own in halves
        for run in _runs(name, seconds, instances=own, **_on(cpu))
    ]
    results += _runs("b", 0.01, instances=range(6), seed=1, **_on("EPYC"))
    claim = claim_of(compared(results), "proof")
    assert (claim.a, claim.effect) == ("a", pytest.approx(2))
    assert "same processor" in claim.reason
    mixed = _runs("a", **_on("Xeon")) + _runs("b", 1.1, instances=range(6), **_on("Xeon"))
    brackets = compared(mixed + _runs("b", 0.1, instances=range(6, 12), **_on("EPYC"))).tables[
        "brackets"
    ]
    assert set(brackets["instances"]) == {6}


def test_one_seed_under_several_limits_counts_once_when_they_are_cut(tmp_path):
    runs = [r for limit in (2.0, 4.0, 8.0) for r in _runs("a", 0.5, time_limit=limit)]
    comparison = compared(load_results(stored(tmp_path, *runs, *_runs("b")), time_limit=1.5))
    assert summary_of(comparison, "runs") == {"a": 12, "b": 12}


def test_one_longer_run_does_not_split_limits_that_grow_with_the_instances():
    results = [r for k in range(12) for r in _runs("a", 0.1, instances=[k], time_limit=1.0 + k)]
    results += _runs("a", 0.1, instances=[0], time_limit=99.0)
    assert summary_of(compared(results), "runs") == {
        "a time_limit=1of2": 12,
        "a time_limit=2of2": 1,
    }


def test_limits_that_grow_with_the_instances_make_a_variant_for_each_budget():
    results = [
        run
        for k in range(12)
        for name, seconds in (("a", 0.1), ("b", 0.2))
        for factor in (1, 10)
        for run in _runs(name, seconds, instances=[k], time_limit=factor * (1 + k / 7))
    ]
    claim = claim_of(compared(results), "proof", "a time_limit=1of2", "b time_limit=1of2")
    assert (claim.outcome, claim.instances) == ("better", 12)


def test_a_stated_speed_puts_processors_on_one_clock(tmp_path):
    study = stored(tmp_path, *_runs("a", 1.0, **_on("AMD EPYC")), *_runs("b", 2.0, **_on("Xeon")))
    claim = claim_of(compared(load_results(study, speed="epyc=4")), "proof")
    assert (claim.a, claim.outcome, claim.effect) == ("b", "better", pytest.approx(2))
    stored(study, *_runs("a", 4.0, instances=[0], seed=1, **_on("Xeon")))
    assert summary_of(compared(load_results(study, speed="epyc=4")), "runs") == {"a": 13, "b": 12}
    for wrong, message in (("Ryzen=2", "exactly one of"), ("epyc=0", "above 0"), ("2", "FACTOR")):
        with pytest.raises(InputError, match=message):
            load_results(study, speed=wrong)


def test_a_table_that_names_no_processor_is_not_taken_to_be_the_studys(tmp_path):
    study = stored(tmp_path / "study", *_runs("ours", 2.0, **_on("Xeon")))
    rows = [f"theirs,i{k},optimal,100,{1 + k / 100:.2f},10" for k in range(12)]
    table = tmp_path / "theirs.csv"
    table.write_text("\n".join(["algorithm,instance,status,objective,time,time_limit", *rows]))
    assert claim_of(compared(load_results(study, table)), "proof").outcome == "withheld"
    claim = claim_of(compared(load_results(study, table, speed={"unnamed": 1})), "proof")
    assert (claim.a, claim.outcome) == ("theirs", "better")


def test_times_are_as_exact_as_their_digits(tmp_path):
    rows = [f"{a},i{k},optimal,{t},60" for k in range(12) for a, t in (("a", "0"), ("b", "0.4"))]
    (table := tmp_path / "t.csv").write_text(
        "\n".join(["solver,instance,status,time,time_limit", *rows])
    )
    assert claim_of(compared(load_results(table)), "proof").outcome == "undecided"


def _table(path, heading, rows):
    path.write_text("\n".join([f"solver,instance,status,time_limit,{heading}", *rows]))
    return path


def test_times_that_a_table_has_cut_off_win_nothing(tmp_path):
    tables = [
        _table(
            tmp_path / f"{name}.csv",
            "time",
            (f"{name},i{k},optimal,60,{k + 2}{rest}" for k in range(12)),
        )
        for name, rest in (("a", ""), ("b", ".871"))
    ]
    assert claim_of(compared(load_results(*tables)), "proof").outcome == "undecided"


@pytest.mark.parametrize("coarse", ["100.1", "180.5"])
def test_a_third_algorithms_digits_tie_no_others(tmp_path, coarse):
    tables = [
        _table(
            tmp_path / f"{name}.csv",
            "time,value",
            (f"{name},i{k},feasible,9,9,{value}" for k in range(12)),
        )
        for name, value in (("a", "100.1234"), ("b", "100.1789"), ("c", coarse))
    ]
    comparison = compared(load_results(*tables))
    claim = claim_of(comparison, "value", "a", "b")
    assert (claim.a, claim.outcome, claim.better) == ("a", "better", 12)
    assert summary_of(comparison, "wins")["b"] == (12 if coarse == "100.1" else 0)


def test_rows_without_seeds_may_be_sorted_by_their_results(tmp_path):
    rows = [f"ten,i{k},feasible,9,9,{100 + 2 * run}" for k in range(30) for run in range(10)]
    rows += [f"once,i{k},feasible,9,9,109" for k in range(30)]
    first, second = (
        claim_of(compared(load_results(_table(tmp_path / "t.csv", "time,value", own))), "value")
        for own in (rows, rows[::-1])
    )
    assert first.outcome == "undecided"
    assert (first.a, first.better) == (second.a, second.better)


def test_values_that_a_table_has_cut_off_win_nothing(tmp_path):
    ours = _runs("ours", value=100.129, proves=False, integral=False)
    rows = [f"theirs,i{k},feasible,100.12,10,10" for k in range(12)]
    (table := tmp_path / "t.csv").write_text(
        "\n".join(["solver,instance,status,value,time,time_limit", *rows])
    )
    comparison = compared(load_results(stored(tmp_path / "s", *ours), table))
    assert summary_of(comparison, "wins") == {"ours": 12, "theirs": 12}
    claim = claim_of(comparison, "value")
    assert (claim.outcome, claim.better) == ("undecided", 0)


def test_a_tables_solver_without_a_proof_is_compared_once_it_is_declared_exact(tmp_path):
    rows = [
        f"{a},i{k},100,{end},60"
        for k in range(12)
        for a, end in (("g", "optimal,100,1.5"), ("cbc", "timeout,90,60"))
    ]
    (table := tmp_path / "t.csv").write_text(
        "\n".join(["solver,instance,value,status,bound,time,time_limit", *rows])
    )
    assert "--set exact=NAME" in claim_of(compared(load_results(table)), "proof").reason
    assert claim_of(compared(load_results(table, exact="cbc")), "proof").effect == pytest.approx(40)


def test_a_lead_below_the_clocks_resolution_is_none():
    claim = claim_of(compared(_runs("a", 0.002) + _runs("b", 0.0025)), "proof")
    assert (claim.outcome, claim.reason) == (
        "undecided",
        "the lead is below the clock's resolution, with or without waiting for a core",
    )
    assert claim_of(compared(_runs("a", 0.002) + _runs("b", 0.004)), "proof").outcome == "better"


def test_disturbed_runs_withhold_what_depends_on_them():
    comparison = compared(_runs("a", 1.0) + _runs("b", 2.0, cpu_time=1.0))
    assert "runs of b were disturbed" in claim_of(comparison, "proof").reason
    assert _outcomes(comparison)["value"] == "undecided"
    assert "brackets" not in comparison.tables
    waiting = _runs("b", value=110, proves=False, waited=3.0)
    assert summary_of(compared(_runs("a") + _runs("c") + waiting), "rank") == {"a": 1.5, "c": 1.5}
    sleeping = _runs("b", 2.0, cpu_time=0.0, waited=0.0)
    assert claim_of(compared(_runs("a") + sleeping), "proof").outcome == "better"


def test_a_lead_that_is_only_the_others_waiting_is_none():
    claim = claim_of(
        compared(_runs("a", 1.0, waited=0.0) + _runs("b", 1.05, waited=0.056)), "proof"
    )
    assert claim.outcome == "undecided"


def test_waiting_does_not_turn_the_slower_into_the_winner():
    def noisy(name, base, share):
        times = [base * (1 + 0.03 * ((k * base * 100) % 7 - 3)) / (1 - share) for k in range(60)]
        return [
            _runs(name, t, instances=[0], instance=f"i{k}", waited=t * share)[0]
            for k, t in enumerate(times)
        ]

    claim = claim_of(compared(noisy("slower", 1.04, 0.0) + noisy("waiting", 1.01, 0.09)), "proof")
    assert claim.a == "waiting"


def test_seeds_that_were_picked_for_a_longer_run_make_no_claim():
    def seeds(name, limit, of):
        return [
            _runs(name, instances=[k], seed=s, time_limit=limit)[0]
            for k in range(12)
            for s in of(k)
        ]

    rest = seeds("a", 5.0, lambda _: range(4)) + seeds("b", 10.0, lambda _: range(4))
    picked, fewer = (
        claim_of(compared(rest + seeds("a", 10.0, of)), "proof", "a time_limit=10", "b")
        for of in (lambda k: [k % 4], lambda _: [0])
    )
    assert "only some of the seeds" in picked.reason
    assert fewer.outcome == "undecided"
    replaced = seeds("a", 5.0, lambda k: [k % 2]) + seeds("a", 10.0, lambda k: [1 - k % 2])
    assert set(compared(replaced + seeds("b", 5.0, lambda _: range(2))).claims["outcome"]) == {
        "withheld"
    }


@pytest.mark.parametrize("limit", [None, 100])
def test_a_slightly_longer_limit_earns_a_table_nothing(tmp_path, limit):
    rows = [f"a,i{k},feasible,100,100,110,90" for k in range(12)]
    rows += [f"b,i{k},feasible,104,104,100,103" for k in range(12)]
    table = _table(tmp_path / "t.csv", "time,value,time_to_best", rows)
    assert _outcomes(compared(load_results(table, time_limit=limit)))["value"] == "withheld"


def test_a_solver_that_gives_no_values_does_not_lose_in_feasibility(tmp_path):
    rows = [f"a,i{k},feasible,9,9,110" for k in range(12)]
    rows += [f"b,i{k},feasible,9,9," for k in range(12)]
    table = _table(tmp_path / "t.csv", "time,value", rows)
    assert _outcomes(compared(load_results(table)))["feasibility"] == "withheld"


@pytest.mark.parametrize("printed", ["1.00E+02", "1.00e+02"])
def test_scientific_notation_is_as_exact_as_its_digits(tmp_path, printed):
    rows = [
        f"{name},i{k},feasible,9,9,{v}"
        for k in range(12)
        for name, v in (("a", 100.2352), ("b", printed))
    ]
    claim = claim_of(
        compared(load_results(_table(tmp_path / "t.csv", "time,value", rows))), "value"
    )
    assert (claim.outcome, claim.better) == ("undecided", 0)


def test_ties_that_lean_to_the_loser_are_said(tmp_path):
    values = [("2.2e-08", "1.3e-06")] * 32 + [("2.5", "1.5")] * 8
    rows = [
        f"{name},i{k},feasible,9,9,{v}"
        for k, own in enumerate(values)
        for name, v in zip("ab", own, strict=True)
    ]
    claim = claim_of(
        compared(load_results(_table(tmp_path / "t.csv", "time,value", rows))), "value"
    )
    assert "a is ahead on 32 instances that count as tied" in claim.reason


def test_a_printed_zero_is_no_more_exact_than_other_last_digits(tmp_path):
    rows = [f"paper,i{k},feasible,9,9,{979 + k % 2 / 10:.1f}" for k in range(20)]
    rows += [f"mine,i{k},feasible,9,9,{979.0513 + k % 2 / 10:.4f}" for k in range(20)]
    claim = claim_of(
        compared(load_results(_table(tmp_path / "t.csv", "time,value", rows))), "value"
    )
    assert (claim.better, claim.worse) == (0, 0)


def test_proofs_that_leave_a_gap_are_said_to(tmp_path):
    rows = [
        f"{name},i{k},optimal,9,{cells}"
        for k in range(9)
        for name, cells in (("a", "2,1000,991"), ("b", "4,1000,1000"))
    ]
    results = load_results(_table(tmp_path / "t.csv", "time,value,bound", rows), tolerance=0.01)
    assert (
        "the proofs of a leave gaps of up to 0.90%" in claim_of(compared(results), "proof").reason
    )


@pytest.mark.parametrize(
    ("heading", "cells", "said"),
    [
        ("param.Threads", (8, 1), "had 8 threads against 1"),
        ("threads", (0, 1), "chose its own number of threads"),
        ("cpu_time", (16, 4), "a kept 8 cores busy, and b 1"),
    ],
)
def test_a_tables_unequal_cores_are_said(tmp_path, heading, cells, said):
    sides = zip("ab", (2, 4), cells, strict=True)
    rows = [f"{name},i{k},optimal,9,{time},{cell}" for name, time, cell in sides for k in range(9)]
    results = load_results(_table(tmp_path / "t.csv", f"time,{heading}", rows))
    assert said in claim_of(compared(results), "proof").reason


def test_a_remark_is_not_lost_because_one_name_ends_with_another():
    results = _runs("hga", 1.0, threads=8) + _runs("ga", 1.0001, threads=8) + _runs("b", 4.0)
    sentence = next(line for line in compared(results).findings if "time to proof" in line)
    assert "[ga had 8 threads" in sentence


def test_slight_waiting_withholds_too_if_only_one_side_has_it():
    calm, busy = (
        _runs(n, 1, v, proves=False, waited=w) for n, v, w in (("a", 99, 0.1), ("b", 100, 0.8))
    )
    assert "the machine was busier for b" in claim_of(compared(calm + busy), "value").reason


def test_threads_are_said_in_the_sentence():
    findings = compared(_runs("a", 1.0, threads=8) + _runs("b", 2.0)).findings
    assert all("a had 8 threads against 1" in sentence for sentence in findings)


@pytest.mark.parametrize(
    ("algorithm", "key", "versions"),
    [("gurobi", "Gurobi", ("9.5", "14.0")), ("gap/tabu", "numba", ("0.62", "0.68"))],
)
def test_versions_are_kept_apart_also_where_they_made_the_same_run(
    tmp_path, algorithm, key, versions
):
    old, new = (
        _runs(algorithm, seconds, environment={key: version})
        for seconds, version in zip((2.0, 1.0), versions, strict=True)
    )
    both, exported = stored(tmp_path / "both", *old, *new), tmp_path / "both.csv"
    with exported.open("w") as out:
        export(both, out)
    apart = [stored(tmp_path / "old", *old), stored(tmp_path / "new", *new)]
    for sources in ([both], apart, [exported]):
        claim = claim_of(compared(load_results(*sources)), "proof")
        assert (claim.a, claim.outcome) == (f"{algorithm} {key}={versions[1]}", "better")


def test_an_old_versions_crashes_stay_its_own(tmp_path):
    old = _runs("gurobi", environment={"Gurobi": "13"}, ending="crashed")
    study = load_study(stored(tmp_path, *old, *_runs("gurobi", environment={"Gurobi": "14"})))
    assert summary_of(compared(study), "failed") == {"gurobi Gurobi=13": 12, "gurobi Gurobi=14": 0}


def test_a_baseline_that_ran_on_two_machines_serves_on_both(tmp_path):
    studies = [
        stored(tmp_path / cpu, *_runs("base", 2.0, **_on(cpu)), *_runs(f"on {cpu}", **_on(cpu)))
        for cpu in ("Xeon", "EPYC")
    ]
    comparison = compared(load_results(*studies))
    assert {
        claim_of(comparison, "proof", "base", f"on {cpu}").outcome for cpu in ("Xeon", "EPYC")
    } == {"better"}


def test_a_built_in_algorithm_is_one_variant_until_its_revision_changes():
    versions = [{"boundbench": "0.1.0"}, {"boundbench": "0.2.0"}]
    versions.append({"boundbench": "0.3.0", "revision": "0.2.0"})
    results = [
        make_result(algorithm="gap/tabu", seed=seed, primal=1, environment=own)
        for seed, own in enumerate(versions)
    ]
    assert summary_of(compared(results), "runs") == {
        "gap/tabu revision=0.1.0": 1,
        "gap/tabu revision=0.2.0": 2,
    }


@pytest.mark.parametrize("exact", [True, None])
def test_one_refuted_proof_withdraws_all_of_its_variant(tmp_path, exact):
    liar = _runs("liar", 0.01, instances=range(16), exact=exact)
    liar += _runs("liar", 0.01, 105, range(16, 20), exact=exact)
    study = stored(tmp_path / "study", *liar, *_runs("honest", 1.0, instances=range(20)))
    export(study, out := io.StringIO())
    kept = [line for line in out.getvalue().splitlines() if "refuted" not in line]
    (table := tmp_path / "kept.csv").write_text("\n".join(kept))
    for results in (
        load_study(study),
        load_results(study, where="instance=i?"),
        load_results(table),
    ):
        comparison = compared(results)
        claim = claim_of(comparison, "proof")
        assert (claim.outcome, "liar is refuted" in claim.reason) == ("withheld", True)
        assert summary_of(comparison, "solved")["liar"] == 0
        assert comparison.runs.query("variant == 'liar'")["dual"].isna().all()


def test_a_refuted_variant_makes_no_instance_infeasible():
    hasty = [make_result(algorithm="hasty", instance=i, status="infeasible") for i in "ij"]
    others = [
        make_result(algorithm="dive", instance="i", primal=3),
        make_result(algorithm="dive", instance="j"),
    ]
    assert not compared(hasty + others).runs["infeasible"].any()


def test_crashes_that_were_tried_again_stand_beside_the_result(tmp_path):
    flaky = _runs("flaky", 1.0)
    crashed = [replace(r, id=f"{r.id}{k}", ending="crashed") for k in range(2) for r in flaky[:3]]
    comparison = compared(load_study(stored(tmp_path, *crashed, *flaky, *_runs("b", 2.0))))
    assert summary_of(comparison, "retried") == {"b": 0, "flaky": 6}
    assert "flaky crashed in 6 attempts that were tried again" in comparison.findings[0]


def test_instances_that_a_variant_was_tuned_on_are_left_out():
    tuned = _runs("tuned", 0.5, tuned=True) + _runs("tuned", 1.0, instances=range(12, 20))
    comparison = compared(tuned + _runs("plain", 1.0, instances=range(20)))
    claim = claim_of(comparison, "proof")
    assert (claim.outcome, claim.instances) == ("undecided", 8)
    assert summary_of(comparison, "instances") == {"plain": 8, "tuned": 8}
    assert claim_of(compared(tuned[:12] + _runs("plain")), "proof").outcome == "withheld"


def test_less_memory_withholds_only_where_it_has_ended_a_run():
    small = _runs("small", 2.0, memory_limit=10**9)
    assert claim_of(compared(_runs("a") + small), "proof").outcome == "better"
    small[0] = replace(small[0], ending="out_of_memory", status="feasible", dual=None)
    assert "ran out of memory" in claim_of(compared(_runs("a") + small), "proof").reason


def test_runs_that_were_chosen_by_their_outcome_make_no_claim(tmp_path):
    study = stored(tmp_path, *_runs("a", 1.0), *_runs("b", 2.0))
    assert set(_outcomes(compared(load_results(study, where="time<2.15"))).values()) == {"withheld"}
    assert _outcomes(compared(load_results(study, where="instance!=i3")))["proof"] == "better"


def test_a_parameter_is_no_outcome_though_a_counter_has_its_name(tmp_path):
    runs = [r for n in (5, 9) for r in _runs("a", params={"steps": n}, counters={"steps": n})]
    study = stored(tmp_path, *runs, *_runs("b", 2.0, params={"steps": 5}))
    assert _outcomes(compared(load_results(study, where="steps=5")))["proof"] == "better"


def test_proofs_of_infeasibility_hold_when_their_runs_are_filtered_out(tmp_path):
    proof = make_result(algorithm="tree", instance="none", status="infeasible", ending="finished")
    empty = [make_result(algorithm=name, instance="none") for name in "ab"]
    study = stored(tmp_path, proof, *empty, *_runs("a"), *_runs("b"))
    assert (
        claim_of(compared(load_results(study, where="algorithm!=tree")), "feasibility").instances
        == 12
    )


def test_a_stated_speed_does_not_cut_off_a_refutation(tmp_path):
    lie = _runs("a", 9.0, 105, [0], seed=1, **_on("EPYC"))
    study = stored(tmp_path, *_runs("a", **_on("Xeon")), *lie, *_runs("b", 2.0, **_on("Xeon")))
    assert "refuted" in claim_of(compared(load_results(study, speed="EPYC=1.4")), "proof").reason


def test_what_an_older_family_has_checked_beats_and_refutes_nothing(tmp_path):
    study = stored(
        tmp_path,
        *_runs("gap/tabu", value=90, proves=False, code="old"),
        *_runs("highs", code="new"),
    )
    comparison = compared(load_results(study, versions="all"))
    assert "different versions of the family" in claim_of(comparison, "value").reason
    assert not comparison.runs["discredited"].any()


@pytest.mark.parametrize("rivals_limit", [5.0, 10.0])
def test_instances_that_were_picked_for_a_longer_run_make_no_claim(rivals_limit):
    failed = _runs("a", proves=False, exact=True, time_limit=5.0, time=5.0)
    results = failed + _runs("a", 0.1, instances=range(12, 24), time_limit=5.0) + _runs("a", 8.0)
    results += _runs("b", 0.1, instances=range(24), time_limit=rivals_limit)
    assert "ran only some" in claim_of(compared(results), "proof", "a time_limit=10", "b").reason


def _search(name, lucky, limit, polishes=False):
    """It is in the better basin on every other instance, and gets to its bottom late or by polishing."""
    for k in range(24):
        base = 1000 + 50 * (k % 2 != lucky)
        trace = [(0.5, base + 20), (0.6 if polishes else 5.0, base)][: 1 + (polishes or limit > 5)]
        more = {"time_limit": limit, "time": limit, "primal_trace": trace}
        yield from _runs(name, trace[-1][0], trace[-1][1], [k], False, **more)


@pytest.mark.parametrize("limit", [None, 600])
def test_a_row_that_broke_down_after_the_cut_may_have_had_a_solution(tmp_path, limit):
    rows = [f"a,i{k},feasible,600,600,110" for k in range(12)]
    rows += [f"b,i{k},memout,3600,3000," for k in range(12)]
    results = load_results(_table(tmp_path / "t.csv", "time,value", rows), time_limit=limit)
    assert _outcomes(compared(results))["feasibility"] == "withheld"


def test_a_variant_that_reports_only_at_its_end_is_named_so():
    comparison = compared(_runs("talks", 0.1, proves=False) + _runs("quiet", 9.0, proves=False))
    assert "quiet mostly reports no solution until" in claim_of(comparison, "integral").reason


def test_the_last_bit_of_a_value_wins_no_test_over_seeds():
    results = [
        run
        for seed in range(10)
        for name, value in (("a", 3044.350627119249), ("b", 3044.3506271192496))
        for run in _runs(name, 1 + seed / 9, value, range(3), False, seed=seed, integral=False)
    ]
    results = [replace(r, primal_trace=[(0.1, 4000 + r.seed), *r.primal_trace]) for r in results]
    assert (
        list(compared(results).tables["seed_tests"].query("measure == 'final value'")["p"])
        == [1] * 3
    )


def test_a_third_run_that_continues_one_side_makes_no_winner(tmp_path):
    pair = [*_search("a", 0, 1.0), *_search("b", 1, 1.0)]
    study = stored(tmp_path, *pair, *_search("a", 0, 10.0))
    ablation = compared([*pair, *_search("polished", 0, 1.0, polishes=True)])
    for comparison in (ablation, compared(load_results(study, where="time_limit=1"))):
        claim = claim_of(comparison, "target", "a", "b")
        assert claim.outcome == "undecided"
        assert "other runs have set" in claim.reason


@pytest.mark.parametrize("limit", [None, 1.0])
@pytest.mark.parametrize("proves", [False, True])
def test_no_kind_of_cut_blames_a_solver_that_answers_at_its_end(tmp_path, limit, proves):
    short = _runs("short", 0.8, 120, proves=False, time_limit=1.0, time=0.9)
    long = _runs("long", 8.5, proves=proves, **{} if proves else {"time": 9.44})
    comparison = compared(load_results(stored(tmp_path, *short, *long), time_limit=limit))
    assert _outcomes(comparison)["feasibility"] == "withheld"


def test_later_progress_sets_no_target_for_a_cut_pair():
    comparison = compared([*_search("short", 0, 1.0), *_search("long", 1, 10.0)])
    for measure in ("target", "integral"):
        claim = claim_of(comparison, measure)
        assert (claim.outcome, claim.better, claim.worse) == ("undecided", 12, 12)


def test_a_tables_row_that_overran_its_limit_has_no_value_at_it(tmp_path):
    rows = [
        f"{row},i{k},timeout,60" for k in range(12) for row in ("late,90,300", "punctual,100,61")
    ]
    (table := tmp_path / "t.csv").write_text(
        "\n".join(["solver,value,time,instance,status,time_limit", *rows])
    )
    assert "values of late" in claim_of(compared(load_results(table)), "value").reason


def test_a_variant_that_reports_only_at_its_end_is_not_cut():
    results = _runs("a", 8.0, 120, proves=False, time_limit=9.0, time=9.0) + _runs(
        "b", 9.1, instances=range(9), proves=False
    )
    results += _runs("b", 0.01, instances=[11], proves=False, time=0.02, ending="finished")
    assert set(_outcomes(compared(results)).values()) == {"withheld"}


def test_a_cut_keeps_the_share_of_waiting():
    long = _runs("a", 0.1, proves=False, time_limit=100.0, time=100.0, waited=1.0)
    assert (
        claim_of(compared(long + _runs("b", 0.1, 110, proves=False, waited=0.1)), "value").outcome
        == "better"
    )


def test_a_time_below_the_resolution_leaves_the_lead_open():
    claim = claim_of(compared(_runs("a", 0.00005) + _runs("b", 0.01)), "proof")
    assert (claim.high, claim.reason) == (float("inf"), "less than 0.001 s counts as that")


def test_a_bound_makes_no_exact_method():
    results = _runs("mine", 0.1, proves=False, exact=None, dual=0) + _runs("tabu", 1, proves=False)
    comparison = compared(results + _runs("highs", 2.0))
    assert "mine has no proof, and is not declared exact" in claim_of(comparison, "proof").reason
    assert "exact method mine" not in " ".join(comparison.verdicts)
    assert "the exact method highs" in " ".join(comparison.verdicts)
