"""The fleet family's heuristics, beyond what the conformance tests ask."""

import numpy as np
import pytest

from boundbench.algorithms.fleet.routing import new_plan, plan_cost, reroute, voyages_of
from boundbench.problems.fleet import (
    Depot,
    Destination,
    FleetInstance,
    Passage,
    Source,
    Vessel,
    VesselType,
    brute_force,
)
from boundbench.problems.fleet.instance import tables_of
from boundbench.problems.fleet.simulation import as_solution
from boundbench.problems.formulations import with_formulation
from tests.oracles import assert_sound, solved_case
from tests.problems.test_fleet import printed
from tests.support import THOROUGHNESS, Inline


def test_a_route_is_the_best_answer_to_the_others_and_is_costed_as_the_check_does():
    compared = 0
    for seed in range(80 * THOROUGHNESS):
        instance = brute_force.small(seed)
        tables = tables_of(instance)
        plan, vessels = new_plan(tables), range(tables.types.size)
        for vessel in [*vessels, *vessels]:
            reroute(plan, vessel, 0, 99, 0.0, 0.0, False, False)
        cost, voyages = plan_cost(plan), voyages_of(plan)
        if plan.excess == 0:
            assert instance.evaluate(as_solution(voyages)) == pytest.approx(cost), seed
        if tables.roles.size == 2 and not any(each.most_days for each in instance.vessels):
            choices = [[voyages[voyages[:, 0] == vessel].tolist()] for vessel in vessels]
            choices[-1] = brute_force.routes(tables, vessels[-1])
            least, _ = brute_force.least_cost(tables, choices)
            assert least == pytest.approx(np.inf if plan.excess else cost), seed
            compared += 1
    assert compared >= 20


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("i1", 420_000), ("i2", 660_000), ("i3", 660_000), ("i4", 1_500_000), ("i5", 4_560_000)],
)
def test_tabu_search_finds_the_printed_problems_optima(name, optimum):
    assert Inline("fleet/tabu", printed(name), iterations=1000).primal == optimum


def test_tabu_search_leases_a_depot_that_a_large_vessel_fills_and_a_small_one_empties():
    instance = FleetInstance(
        days=20,
        sources=[Source("well")],
        destinations=[Destination("town", 8, 1)],
        depots=[Depot("tank", 12, 5)],
        types=[VesselType("large", 12, 1), VesselType("small", 2, 1)],
        passages=[
            Passage("large", "well", "tank", 5),
            Passage("small", "well", "town", 6),
            Passage("small", "tank", "town", 1),
        ],
        vessels=[Vessel("L", "large", "well"), Vessel("S", "small", "well")],
    )
    # The lease, the large vessel's trip, the small one's way to the tank, and five shuttles.
    assert Inline("highs", instance).primal == 5 + 10 + 7 + 5 * 2
    assert Inline("fleet/tabu", instance, iterations=500).primal == 32


@pytest.mark.parametrize("name", ["i1", "i2"])
def test_the_manual_practice_costs_what_the_book_says(name):
    assert Inline("fleet/ad_hoc", printed(name)).primal == 720_000


@pytest.mark.parametrize(
    ("days", "fee", "params", "stocks"),
    [
        (6, 0, {}, [4, 3, 6, 5, 4, 3]),
        # Step C sends the own vessel again, above the band, because the tank has room.
        (6, 0, {"prudent": False}, [4, 3, 6, 5, 8, 7]),
        (5, 100, {}, [4, 3, 2, 5, 4]),
        # Step D charters only for a tank that would run dry, and then `lead` days before.
        (5, 100, {"prudent": False}, [4, 3, 2, 1, 0]),
        (6, 100, {"prudent": False}, [4, 3, 2, 5, 4, 3]),
        (6, 100, {"prudent": False, "lead": 0}, [4, 3, 2, 1, 0, 3]),
    ],
)
def test_the_manual_practice_as_printed_and_with_prudence(days, fee, params, stocks):
    instance = FleetInstance(
        days=days,
        sources=[Source("well")],
        destinations=[Destination("town", 5, 1, low=2, high=6, severe_penalty=9, capacity=10)],
        types=[VesselType("small", 4, 1)],
        passages=[Passage("small", "well", "town", 1)],
        vessels=[Vessel("S", "small", "well", charter_fee=fee)],
    )
    ((_, plan),) = Inline("fleet/ad_hoc", instance, **params).reports
    assert instance.stocks(plan)[1].tolist() == stocks


@pytest.mark.parametrize("prudent", [True, False])
def test_the_manual_practice_finds_a_feasible_plan_for_most_cases_that_have_one(prudent):
    solvable = planned = 0
    for seed in range(120):
        instance, optimum = solved_case("fleet", seed)
        run = Inline("fleet/ad_hoc", instance, prudent=prudent)
        assert_sound(run, instance, optimum, False, seed)
        solvable += optimum is not None
        planned += run.primal is not None
    assert planned >= 0.9 * solvable


def test_the_manual_practice_charters_the_smallest_type_when_the_own_fleet_falls_short():
    instance = printed("i6")
    ((_, plan),) = Inline("fleet/ad_hoc", instance).reports
    names = {instance.vessel_names[vessel] for vessel in plan[::5]}
    assert {name.split()[1] for name in names if "charter" in name} == {"T1"}


@pytest.mark.parametrize(
    ("name", "params", "formulation"),
    [
        ("fleet/rolling_horizon", {"window": 2, "step": 1}, "aggregate"),
        ("fleet/block_horizon", {"length": 2}, "per_vessel"),
    ],
)
def test_short_windows_give_sound_bounds_and_always_end_with_a_plan(name, params, formulation):
    rolled = 0
    for seed in range(32 * THOROUGHNESS):
        instance, optimum = solved_case("fleet", seed)
        run = Inline(name, with_formulation(instance, formulation), fallback=False, **params)
        assert_sound(run, instance, optimum, False, seed)
        assert run.status == "infeasible" if optimum is None else run.primal is not None, seed
        rolled += run.counters["iterations"] > 2
    assert rolled > 10


def test_the_windows_of_the_book():
    rolling, blocks = (
        Inline(f"fleet/{name}_horizon", printed("i4")) for name in ("rolling", "block")
    )
    assert (rolling.counters["iterations"], blocks.counters["iterations"]) == (7, 2)
    for run in (rolling, blocks):
        assert 1_459_166 <= max(run.bounds) <= 1_500_000 <= run.primal


@pytest.mark.parametrize("name", ["fleet/rolling_horizon", "fleet/block_horizon"])
def test_a_horizon_that_is_cut_short_has_the_manual_plan(name):
    instance = printed("i4")
    assert Inline(name, instance, iterations=1).primal == Inline("fleet/ad_hoc", instance).primal
    assert Inline(name, instance, iterations=1, fallback=False).primal is None
