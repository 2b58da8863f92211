"""The Lagrangian heuristic and the baseline: flows against an LP, and claims against brute force or HiGHS."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

from boundbench.algorithms.airline.flow import solution_of
from boundbench.algorithms.airline.relaxation import Relaxation
from boundbench.problems import generate_instances
from boundbench.problems.airline import AirlineInstance
from boundbench.problems.airline.brute_force import best_profit
from boundbench.problems.airline.instance import timetable_of
from boundbench.problems.airline.network import build_network
from boundbench.problems.airline.records import SWITCHES
from tests.oracles import assert_sound, recipes, solved_case
from tests.support import THOROUGHNESS, Inline

ENDLESS = SimpleNamespace(seed=0, should_stop=lambda: False)
BASIC = dict.fromkeys(SWITCHES, False)


def _generated(seed, **recipe):
    return generate_instances("airline", recipe, seed=seed)[0].instance


@pytest.mark.parametrize("may_add_flights", [False, True])
def test_the_bound_is_that_of_an_lp_and_a_repair_is_a_plan(may_add_flights):
    repaired = 0
    for seed in range(12 * THOROUGHNESS):
        instance, rng = _generated(seed), np.random.default_rng(seed)
        network = build_network(timetable_of(instance))
        multipliers, nodes = rng.integers(0, 300_000, network.num_markets), network.supplies.size
        flows = linprog(
            network.costs + np.append(multipliers, 0)[network.markets].sum(axis=1),
            A_eq=instance.mip_model().matrix[:nodes],
            b_eq=network.supplies,
            bounds=np.column_stack([0 * network.capacities, network.capacities]),
        )
        relaxation = Relaxation(network, ENDLESS)
        assert relaxation.solve(multipliers) == round(flows.fun) - multipliers.sum()
        was_crowded = relaxation.loads().max() > 1
        if relaxation.repair(may_add_flights):
            repaired += was_crowded
            profit = instance.evaluate(solution_of(relaxation.flow, network))
            assert profit == -relaxation.cost() - network.offset
    assert repaired >= 8


def test_the_papers_repair_against_brute_force():
    for seed in range(120 * THOROUGHNESS):
        instance, optimum = solved_case("airline", seed)
        run = Inline("airline/lagrangian", instance, repair="paper", gap=0)
        assert_sound(run, instance, optimum, False, seed)


def test_the_basic_model_is_feasible_and_takes_one_step():
    for seed in range(30 * THOROUGHNESS):
        recipe = {"airports": 3 + seed % 9, "hours": 1 + 7 * (seed % 5), "closure": 5 * (seed % 4)}
        instance = _generated(seed, **recipe, **BASIC | {"ferries": seed % 3 == 0})
        run = Inline("airline/lagrangian", instance)
        assert (run.status, run.counters["iterations"]) == ("optimal", 1), seed


def test_the_first_plan_is_the_basic_optimum_and_a_bound_precedes_the_repair():
    """On a large timetable, the first repair can outlast the time limit."""
    instance = _generated(0, **recipes("airline").REPEATABLE)
    run = Inline("airline/lagrangian", instance, iterations=1)
    assert [kind for kind, _ in run.reports[:3]] == ["solution", "bound", "solution"]
    basic = Inline("highs", instance.with_rules(**BASIC))
    assert instance.evaluate(run.reports[0][1]) == basic.primal < run.primal


def test_a_repair_of_many_conflicts_waits_but_the_last_step_has_one(monkeypatch):
    conflicts = []
    monkeypatch.setattr(
        Relaxation, "repair", lambda self, _: conflicts.append((self.loads() > 1).sum())
    )
    run = Inline("airline/lagrangian", _generated(0, aircraft=120, hours=51), iterations=2)
    assert len(run.bounds) == 2
    assert len(conflicts) == 1
    assert conflicts[0] > 50


def test_each_switch_can_gain_and_none_can_lose():
    gains = []
    for seed in range(4):
        instance = _generated(seed, **recipes("airline").REPEATABLE)
        best = Inline("highs", instance).primal
        assert_sound(Inline("airline/lagrangian", instance, gap=0), instance, best, False, seed)
        rivals = [instance.with_rules(**{switch: False}) for switch in SWITCHES]
        gains.append([best - Inline("highs", rival).primal for rival in rivals])
    assert np.min(gains) >= 0
    assert np.max(gains, axis=0).min() > 0


@pytest.mark.parametrize("repair", ["reroute", "paper"])
def test_the_chapters_gap_is_reached_at_its_size(repair):
    instance = _generated(2, **recipes("airline").MIDDLING)
    run = Inline("airline/lagrangian", instance, repair=repair)
    assert run.primal <= run.bounds[-1] <= 1.001 * run.primal


def test_huge_fares_beside_small_costs_keep_the_bound_exact():
    for seed in range(15, 400, 16):
        base = solved_case("airline", seed)[0]
        flights = [replace(each, fare=10**9 - each.fare) for each in base.flights]
        instance = AirlineInstance(
            base.airports,
            base.fleets,
            base.aircraft,
            flights,
            base.through,
            base.sectors,
            base.rules,
        )
        optimum = best_profit(instance)
        run = Inline("airline/lagrangian", instance, gap=0)
        assert_sound(run, instance, optimum, False, seed)


def test_the_baseline_draws_differ_by_seed_and_improve():
    instance = _generated(0, **recipes("airline").MIDDLING)
    runs = [Inline("airline/ssp", instance, seed, iterations=50) for seed in range(3)]
    bound = Inline("airline/lagrangian", instance, iterations=20).bounds[-1]
    assert len({run.counters["first_profit"] for run in runs}) == 3
    assert all(run.counters["first_profit"] <= run.primal <= bound for run in runs)
    assert any(run.counters["first_profit"] < run.primal for run in runs)
