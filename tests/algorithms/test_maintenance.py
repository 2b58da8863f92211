"""The enumeration, its look-ahead and the tabu search for `maintenance`."""

from itertools import product

import numpy as np
import pytest

from boundbench.algorithms.maintenance import enumeration, tabu
from boundbench.algorithms.maintenance.lookahead import _might_reach, new_lookahead
from boundbench.algorithms.maintenance.schedule import new_schedule, place
from boundbench.problems import generate_instances
from boundbench.problems.maintenance import MaintenanceInstance
from boundbench.problems.maintenance.brute_force import all_schedules, small
from boundbench.problems.maintenance.generators import MIDDLING, REPEATABLE
from boundbench.problems.maintenance.instance import plant_of
from tests.oracles import assert_sound, solved_case
from tests.problems.test_maintenance import paper_example
from tests.support import THOROUGHNESS, Inline

ENUMERATION = "maintenance/enumeration"


@pytest.mark.parametrize(
    ("wraparound", "last_margin", "optimum"),
    [(False, 495, 34), (True, 495, 95), (False, 485, 34), (True, 485, 85)],
)
def test_the_papers_example(wraparound, last_margin, optimum):
    instance = paper_example(wraparound, last_margin)
    assert all_schedules(instance)[1].max() == optimum
    assert_sound(Inline(ENUMERATION, instance, heuristic_share=0), instance, optimum, True)
    for name in (ENUMERATION, "highs"):
        assert_sound(Inline(name, instance), instance, optimum, True)
    assert Inline("maintenance/tabu", instance, iterations=1000).primal == optimum


@pytest.mark.parametrize(
    ("order", "starts"), list(product(("size", "classes", "fewest"), ("late", "roomy")))
)
def test_every_order_proves_the_optimum(order, starts):
    for seed in range(400 * THOROUGHNESS):
        instance, optimum = solved_case("maintenance", seed)
        run = Inline(ENUMERATION, instance, order=order, starts=starts, heuristic_share=0)
        assert_sound(run, instance, optimum, True, seed)


@pytest.mark.parametrize("share", [0.01, 0.5, 3])
def test_the_heuristics_schedules_raise_the_target_anywhere_in_the_tree(share, monkeypatch):
    """In plain Python, with slices of one step, so that the two take turns on the smallest plants."""
    for module, name in ((enumeration, "_advance"), (tabu, "advance")):
        monkeypatch.setattr(module, name, getattr(module, name).py_func)
        monkeypatch.setattr(module, "SLICE", 1)
    with np.errstate(over="ignore"):
        for seed in range(150 * THOROUGHNESS):
            instance, optimum = solved_case("maintenance", seed)
            run = Inline(ENUMERATION, instance, seed, heuristic_share=share)
            assert_sound(run, instance, optimum, True, seed)


def test_an_open_search_holds_what_the_heuristic_has_found():
    instance = generate_instances("maintenance", {"machines": 50, "periods": 52, "classes": 6})
    alone, both = (
        Inline(ENUMERATION, instance[0].instance, node_limit=20_000, heuristic_share=share)
        for share in (0, 0.5)
    )
    assert both.primal > (alone.primal or 0)


def test_deeper_trees_end_at_the_optimum_of_highs():
    for wraparound in (False, True):
        recipe = REPEATABLE | {"machines": 8, "periods": 12, "wraparound": wraparound}
        for named in generate_instances("maintenance", recipe, count=3 * THOROUGHNESS):
            optimum = Inline("highs", named.instance).primal
            for share in (0, 0.5):
                run = Inline(ENUMERATION, named.instance, heuristic_share=share)
                assert_sound(run, named.instance, optimum, True)
            assert Inline("maintenance/tabu", named.instance, iterations=20_000).primal == optimum


def test_the_lookahead_passes_every_partial_schedule_that_can_be_completed():
    refused = 0
    for seed in range(400 * THOROUGHNESS):
        instance, rng = small(seed), np.random.default_rng(seed)
        schedules, reserves = all_schedules(instance)
        if reserves.size:
            lookahead, chosen = new_lookahead(plant_of(instance)), rng.choice(schedules)
            placed = np.flatnonzero(rng.random(instance.num_machines) < 0.4)
            for machine in placed:
                place(lookahead.schedule, machine, chosen[machine])
            best = int(reserves[(schedules == chosen)[:, placed].all(axis=1)].max())
            assert _might_reach(lookahead, best), seed
            refused += not _might_reach(lookahead, best + 1)
    assert refused > 200 * THOROUGHNESS


def test_the_bound_knows_that_large_machines_cannot_use_narrow_periods():
    """The mean reserve is 9, and each machine alone leaves 10."""
    instance = MaintenanceInstance([10, 10, 10], [1, 1, 1], [20, 13, 13, 13, 13, 13])
    assert Inline(ENUMERATION, instance, node_limit=0).bounds == [3]


def test_a_tolerance_stops_the_search_near_the_bound():
    instance = generate_instances("maintenance", MIDDLING)[0].instance
    run = Inline(ENUMERATION, instance, starts="roomy", tolerance=1500, node_limit=10**5)
    assert run.status == "feasible"
    assert run.bounds[-1] - 1500 <= run.primal
    assert run.counters["nodes"] < 10**5


def test_each_move_changes_the_penalty_as_it_was_priced():
    plant = plant_of(
        generate_instances("maintenance", REPEATABLE | {"wraparound": True})[0].instance
    )
    search = tabu.new_search(plant, new_schedule(plant), 10**6, tabu.Params(iterations=50), 0)
    while tabu.advance(search) != tabu.FINISHED:
        pass
    room, exchanges = search.schedule.room, 0
    with np.errstate(over="ignore"):
        for _ in range(60):
            tabu._keep_if_best(search)
            search.iterations += 1
            weights, before = search.weights.copy(), room.copy()
            tabu._mend(search, tabu._draw_violation(search))
            if (room != before).any():
                change = (weights * (np.minimum(before, 0) - np.minimum(room, 0))).sum()
                assert change == pytest.approx(search.change, abs=1e-6)
                exchanges += search.partner >= 0
    assert exchanges > 3
