"""The telemetry methods, on the chapter's examples and on frames that greedy placement cannot fill."""

from functools import cache

import numpy as np
import pytest

from boundbench.algorithms.common.rng import new_rng
from boundbench.algorithms.telemetry import set_packing
from boundbench.algorithms.telemetry.ejection import advance, completed, new_frame
from boundbench.problems.telemetry import TelemetryInstance, brute_force
from boundbench.problems.telemetry.designs import candidates
from boundbench.problems.telemetry.greedy import UNPLACED
from boundbench.problems.telemetry.instance import signals_of
from tests.algorithms.solver_trials import Trial
from tests.oracles import assert_sound
from tests.problems.test_telemetry import FIRST, SECOND, exact_placement, small_designs
from tests.support import THOROUGHNESS, Inline

EXACT = [
    ("telemetry/set_packing", {}),
    ("telemetry/set_packing", {"moves": 0}),
    ("telemetry/set_packing", {"greedy": False}),
    ("telemetry/set_packing", {"greedy": False, "cliques": True}),
    ("highs", {}),
]


@cache
def awkward_cases():
    """With their optima, and whether the screen's bound and the greedy map fall short of those."""
    cases = []
    for seed in range(300 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        rates = rng.choice([1, 2, 2, 3, 3, 4, 6], rng.integers(3, 7))
        words = rng.choice([1, 1, 2, 3], rates.size)
        instance = TelemetryInstance(
            rates, words, None, rng.choice([12, 18, 40]), rng.integers(1, 4)
        )
        greedy = Inline("telemetry/local_search", instance, iterations=0)
        if greedy.status not in ("optimal", "infeasible"):
            best = brute_force.best_map(instance)
            optimum = best and instance.evaluate(best)
            cases.append((instance, optimum, greedy.bounds[0] != optimum, greedy.primal != optimum))
    return cases


@pytest.mark.parametrize(("name", "params"), [*EXACT, ("telemetry/local_search", {})], ids=str)
def test_the_chapters_examples(name, params):
    first, second = (Inline(name, instance, **params) for instance in (FIRST, SECOND))
    assert (first.status, first.primal) == ("optimal", 12 * 15)
    assert (second.status, second.primal) == ("optimal", 3 * 8)


@pytest.mark.parametrize(("name", "params"), EXACT, ids=str)
def test_exact_methods_settle_what_the_screen_and_the_greedy_rule_leave_open(name, params):
    assert sum(weak_bound for _, _, weak_bound, _ in awkward_cases()) >= 3
    for instance, optimum, *_ in awkward_cases():
        assert_sound(Inline(name, instance, **params), instance, optimum, True)


def test_local_search_finds_the_optima_that_greedy_placement_misses():
    assert sum(weak_map for *_, weak_map in awkward_cases()) >= 3
    for instance, optimum, *_ in awkward_cases():
        run = Inline("telemetry/local_search", instance, iterations=20_000)
        assert_sound(run, instance, optimum, False)
        assert run.primal == optimum
        assert run.counters["iterations"] <= 20_000


def test_ejections_fill_an_empty_frame_exactly_when_it_has_a_map():
    filled = 0
    for instance, design in small_designs(80):
        if not design.has_clash():
            frame = new_frame(design, np.full(design.blocks.shape[1], UNPLACED), new_rng(0))
            while frame.waiting_count and frame.moves < 5000:
                advance(frame, 5000)
            assert (frame.waiting_count == 0) == (exact_placement(design) is not None)
            if frame.waiting_count == 0:
                filled += 1
                assert instance.evaluate(design.solution(completed(frame))) == design.cost
    assert filled > 20


def test_a_design_that_is_passed_over_holds_the_bound_down(monkeypatch):
    place, first = set_packing._place, next(candidates(signals_of(SECOND)))

    def undecided_at_first(design, *others):
        return (None, 0) if design.cost == first.cost else place(design, *others)

    monkeypatch.setattr(set_packing, "_place", undecided_at_first)
    run = Inline("telemetry/set_packing", SECOND, greedy=False)
    assert (run.status, run.bounds, run.primal) == ("feasible", [24], 30)


@pytest.mark.parametrize("entries", [1000, 2050], ids=["before it is built", "after"])
def test_a_design_that_is_too_large_for_the_time_is_passed_over(entries, monkeypatch):
    # The cheapest frame has 504 words and 4 shapes. The next has 256 words, at twice the rate.
    instance = TelemetryInstance([1, 2, 4, 8, *[2] * 241, 1, 1, 1], [1] * 248)
    assert Inline("telemetry/set_packing", instance, greedy=False).counters["designs"] == 1
    monkeypatch.setattr(set_packing, "_ENTRIES_A_SECOND", entries / 60)
    run = Inline("telemetry/set_packing", instance, greedy=False)
    assert (run.status, run.bounds, run.primal) == ("feasible", [504], 512)


def test_a_start_is_proved_or_beaten():
    for instance, optimum, *_ in awkward_cases():
        for iterations in (0, 2000):
            start = Trial("telemetry/local_search", instance, 0, iterations=iterations).solution
            for greedy in (False, True):
                run = Trial("telemetry/set_packing", instance, 0, start, greedy=greedy)
                assert_sound(run, instance, optimum, True)
