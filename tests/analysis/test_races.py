"""The claims by time budget: the overview's bands, and the sentence on an exact method and its rival."""

import re
from dataclasses import replace

import pytest

from boundbench.analysis.section import make_sections
from boundbench.runners.results.studies import Runs
from tests.support import compared, make_result

INSTANCES = 13


def _runs(name, exact, trace, instances=INSTANCES, **more):
    """Times are a tenth later on each further instance."""
    return [
        make_result(
            algorithm=name,
            exact=exact,
            instance=f"i{k}",
            primal=trace[-1][1] if trace else None,
            primal_trace=[(time * (0.4 + k / 10), value) for time, value in trace],
            **more,
        )
        for k in range(instances)
    ]


def _sentence(*results):
    findings = compared([run for each in results for run in each]).findings
    return next((line for line in findings if "time budget" in line), None)


def _bands(*results):
    runs = Runs([run for each in results for run in each], [])
    (section,) = make_sections(runs.runs(), runs.traces(), 0.001).values()
    return section.headline.bands


TABU = _runs("tabu", False, [(0.001, 110)])


def test_overtaking_is_two_leads_and_the_median_instances_budget_between_them():
    tree = _runs("tree", True, [(0.05, 200), (2, 100)])
    found = re.fullmatch(
        r"By time budget, tabu has significantly better solutions than the exact method tree from "
        r"0.001 s to (.*) s, and worse ones from (.*) s to the limit of 10 s. On the median instance, "
        r"tree is no longer behind from 2 s \(95% interval 1.2 s to 2.8 s\).",
        _sentence(TABU, tree),
    )
    # Eleven of thirteen instances are significant.
    assert 0.95 < float(found[1]) <= 1.2
    assert 2.8 <= float(found[2]) < 3.5
    assert [band.leaders for band in _bands(TABU, tree)] == [("tabu",), (), ("tree",)]


def test_to_end_level_is_no_lead():
    sentence = _sentence(TABU, _runs("tree", True, [(4, 110)]))
    assert "the tests by budget show no later lead" in sentence
    assert "no longer behind from 4 s" in sentence


@pytest.mark.parametrize("trace", [[(0.05, 120)], []])
def test_a_method_that_stays_behind(trace):
    sentence = _sentence(TABU, _runs("tree", True, trace))
    assert sentence.endswith("than the exact method tree from 0.001 s to the limit of 10 s.")


def test_a_few_instances_decide_no_budget():
    few = [_runs("tabu", False, [(0.001, 110)], 5), _runs("tree", True, [(2, 100)], 5)]
    assert _sentence(*few).startswith("The runs do not decide at which time budgets")
    assert [band.leaders for band in _bands(*few)] == [()]


def test_a_lead_of_half_a_millisecond_is_none():
    sooner, later = (_runs("tabu", False, [(0.0011, 110)]), _runs("tree", True, [(0.0014, 110)]))
    assert [band.leaders for band in _bands(sooner, later)] == [()]


def test_of_exact_methods_that_end_level_the_first_to_catch_up_is_named():
    near, soon = _runs("near", True, [(0.002, 111), (2, 110)]), _runs("soon", True, [(0.1, 110)])
    assert "soon is no longer behind from 0.1 s" in _sentence(TABU, near, soon)


def test_the_rival_is_the_heuristic_that_is_hardest_to_pass():
    slow, tree = _runs("slow", False, [(0.5, 101)]), _runs("tree", True, [(1, 105), (4, 100)])
    assert _sentence(TABU, slow, tree).startswith("By time budget, slow has")


def test_nobody_overtakes_one_that_was_stopped_earlier():
    tabu = _runs("tabu", False, [(0.001, 110)], time_limit=1.0, time=1.0)
    tree = _runs("tree", True, [(0.2, 150), (5, 100)])
    assert "to the limit of 1 s [tabu and tree are judged at the shorter" in _sentence(tabu, tree)
    assert [band.leaders for band in _bands(tabu, tree)] == [("tabu",), ()]


def test_a_method_that_only_gives_bounds_is_no_rival():
    tree = _runs("tree", True, [(1, 100)])
    assert _sentence(tree, _runs("lp", False, [], dual=90)) is None
    assert "tree has significantly better solutions than dive" in _sentence(
        tree, _runs("dive", False, [])
    )


def test_a_band_names_all_that_are_not_behind_one_of_them():
    twins = [_runs(name, False, [(0.001, 100)]) for name in "ab"]
    assert {band.leaders for band in _bands(TABU, *twins)} == {("a", "b")}


def test_a_lead_lasts_to_the_limit_only_if_it_holds_there():
    late = [
        replace(run, primal_trace=[(0.01, 120), (9.9, 100)])
        for run in _runs("late", False, [(1, 100)])
    ]
    tree = _runs("tree", True, [(0.001, 110)], time_limit=60.0, time=60.0, waited=0.0)
    assert "and worse ones at the limit of 10 s" in _sentence(late, tree)


def test_budgets_weigh_seeds_as_final_values_do():
    values = (99, 99, 99, 130, 130)
    risky = [r for s, v in enumerate(values) for r in _runs("risky", False, [(0.0001, v)], seed=s)]
    tree = [r for s in range(5) for r in _runs("tree", True, [(0.0001, 100)], seed=s)]
    assert "tree has significantly better solutions than risky" in _sentence(risky, tree)


def test_leads_that_cancel_in_every_other_measure_are_found():
    tree = _runs("tree", True, [(0.1, 105)])
    tabu = [
        replace(run, primal=value, primal_trace=[(0.001, 110), (5, value)])
        for k, run in enumerate(TABU)
        for value in [100 + 9 * (k % 2)]
    ]
    assert [band.leaders for band in _bands(tabu, tree) if band.leaders] == [("tabu",), ("tree",)]


def test_a_band_does_not_pass_over_a_variant_that_cannot_be_compared():
    apart = _runs("apart", False, [(0.001, 90)], environment={"cpu": "another"})
    bands = _bands(TABU, _runs("poor", False, [(0.001, 120)]), apart)
    assert {band.leaders for band in bands if band.leaders} == {("apart", "tabu")}


def test_a_lead_ends_where_most_instances_did():
    results = [
        replace(run, time_limit=100.0 if run.instance == "i0" else 1.0, time=1.0)
        for run in TABU + _runs("tree", True, [(0.01, 120)])
    ]
    assert "to the limit of 1 s [budgets count the instances" in _sentence(results)
    assert _bands(results)[-1].end == 1


def test_a_sweep_of_limits_is_told_at_the_longest():
    short = {"time_limit": 1.0, "time": 1.0}
    results = TABU + _runs("tabu", False, [(0.001, 110)], **short)
    results += _runs("tree", True, [(0.01, 130), (4, 100)]) + _runs(
        "tree", True, [(0.01, 130)], **short
    )
    value, budget, *_ = compared(results).findings
    assert value.startswith("In final value, tree time_limit=10 is significantly better than tabu")
    assert "and worse ones from" in budget


def test_so_is_a_sweep_of_one_sides_limits():
    results = TABU + _runs("tabu", False, [(0.001, 115)], time_limit=1.0, time=1.0)
    value = compared(results + _runs("tree", True, [(0.01, 130), (4, 100)])).findings[0]
    assert value.startswith("In final value, tree is significantly better than tabu time_limit=10")


@pytest.mark.parametrize("value", [100, 120])
def test_beyond_its_limit_a_variant_is_behind_nobody(value):
    quick = _runs("quick", False, [(0.0001, value)], time_limit=1.0, time=1.0)
    last = _bands(quick, TABU, _runs("poor", False, [(0.001, 130)]))[-1]
    assert (last.start, last.leaders) == (1.0, ("quick", "tabu"))


def test_to_lose_its_worse_seeds_puts_nobody_ahead():
    def seeds(name, exact, traces):
        return [run for k, own in enumerate(traces) for run in _runs(name, exact, own, seed=k)]

    traces = [[(0.01, value)] for value in (100, 110, 120, 130)]
    plain, picky = seeds("plain", False, traces), seeds("picky", True, [*traces[:3], []])
    assert all(not band.leaders for band in _bands(plain, picky))


def test_an_instance_says_nothing_of_budgets_beyond_its_limit():
    def on_both(name, exact, trace):
        short = _runs(name, exact, trace[:1], 26, time_limit=1.0, time=1.0)
        return short[:13] + _runs(name, exact, trace, 26)[13:]

    tree = on_both("tree", True, [(0.001, 130), (1.0, 110)])
    sentence = _sentence(on_both("tabu", False, [(0.001, 110)]), tree)
    assert "tabu has significantly better" in sentence
    assert "to the limit" not in sentence
