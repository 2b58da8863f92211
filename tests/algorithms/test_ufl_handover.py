"""The primal-dual steps that take over a large tree, and the heuristics beside the exact methods."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from boundbench.algorithms.common.compiled.arrays import singles
from boundbench.algorithms.ufl import handover, light_nodes, links, primal_dual
from boundbench.algorithms.ufl.data import to_data
from boundbench.algorithms.ufl.relaxation import CLOSED, FREE, OPEN
from boundbench.algorithms.ufl.tree import new_tree
from boundbench.problems import generate_instances
from boundbench.problems.ufl import UflInstance
from boundbench.problems.ufl.brute_force import all_solutions, small
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

AT_ONCE = {"handover": 0, "root_iterations": 1, "primal_effort": 0, "heuristic_share": 0}
"""A weak root and a poor incumbent leave everything to the light nodes."""


def _generated(kind, facilities, customers, seed=0):
    recipe = {"type": kind, "facilities": facilities, "customers": customers}
    return generate_instances("ufl", recipe, seed=seed)[0].instance


def _with_a_gap(seed):
    """Dense or nearly a covering problem, with whole or fractional costs; and its optimum."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        usable = rng.random((13, 24)).argsort(axis=0) < 3
        fixed, costs = np.full(13, 3000), np.where(usable, rng.integers(0, 5, (13, 24)), 30_000)
    else:
        fixed, costs = rng.integers(500, 1000, 13), rng.integers(0, 1000, (13, 24))
    instance = UflInstance(fixed, costs + rng.random(costs.shape) * (seed % 3 == 0))
    return instance, all_solutions(instance.fixed_costs, instance.costs)[1].min()


@pytest.fixture
def events(monkeypatch):
    """How often a tree was handed over, was begun again, and left a node to the bundle method."""
    counts, begin, advance = Counter(), handover.Handover.begin, handover.advance_light_nodes

    def counted_begin(self):
        counts["again" if hasattr(self, "begun") else "begun"] += 1
        self.begun = True
        begin(self)

    def counted_advance(nodes):
        event = advance(nodes)
        counts["undecided"] += event == light_nodes.UNDECIDED
        return event

    monkeypatch.setattr(handover.Handover, "begin", counted_begin)
    monkeypatch.setattr(handover, "advance_light_nodes", counted_advance)
    return counts


def test_single_precision_never_understates_a_payment():
    rng = np.random.default_rng(0)
    costs = rng.random((7, 100)) * 10.0 ** rng.integers(-3, 9, (7, 100))
    costs[0, :3] = 1e300, 1e-300, 2**24 + 3
    rounded, payments = links.rounded_down(costs), np.zeros(7)
    assert (rounded[:, :100] <= costs).all()
    multipliers = singles(rounded.shape[1])
    multipliers[:100] = rng.random(100) * 1e8
    links.sum_payments(rounded, np.arange(7), multipliers, payments)
    for row, payment in zip(costs, payments, strict=True):
        pairs = zip(multipliers.tolist(), row.tolist(), strict=False)
        exact = sum(max(0, Fraction(paid) - Fraction(cost)) for paid, cost in pairs)
        assert exact <= payment <= exact * (1 + 1e-4)


def test_the_bound_and_the_price_of_each_fixing_hold_after_any_number_of_steps():
    tight = 0
    for seed in range(300 * THOROUGHNESS):
        rng, data = np.random.default_rng(seed), to_data(small(seed))
        tree, facilities = new_tree(data, False, None), data.fixed.size
        nodes = light_nodes.new_light_nodes(tree, np.zeros(facilities + 1), 100, 0)
        relaxation, lp, status = tree.relaxation, nodes.lp, tree.relaxation.status
        status[:] = rng.choice([FREE] * 5 + [OPEN, CLOSED], facilities)
        relaxation.fewest, relaxation.most = np.sort(rng.integers(1, facilities + 1, 2))
        tree.multipliers[:] = data.alone * rng.uniform(-0.2, 1, data.alone.size)
        nodes.openings[:], tree.cutoff = rng.random(facilities), 0.0
        lp.mean_multiplier, lp.norm = data.scale, 10.0 ** rng.uniform(-1, 2)
        sets, costs = all_solutions(data.fixed, data.costs)
        inside = sets[:, status == OPEN].all(axis=1) & ~sets[:, status == CLOSED].any(axis=1)
        inside &= (relaxation.fewest <= sets.sum(axis=1)) & (sets.sum(axis=1) <= relaxation.most)
        assert primal_dual.load_subproblem(lp, tree.multipliers, nodes.openings) == inside.any()
        if not inside.any():
            continue
        if seed % 8:
            light_nodes.settle(nodes, True)
        for _ in range(0 if seed % 8 else rng.integers(1, 4)):
            primal_dual.step(lp)
        reduced = lp.reduced[: lp.num_free] - lp.price
        against = sets[inside][:, lp.free[: lp.num_free]] != (reduced < 0)
        assert (lp.bound + against @ np.abs(reduced) <= costs[inside]).all(), seed
        tight += lp.bound > 0.99 * costs[inside].min()
    assert tight > 50


def test_no_optimal_solution_is_above_its_ceiling():
    for seed in range(200 * THOROUGHNESS):
        data = to_data(small(seed) if seed % 10 else _with_a_gap(seed + 1)[0])
        sets, costs = all_solutions(data.fixed, data.costs)
        ceilings = light_nodes.cost_ceilings(data)
        assert (ceilings[sets[costs == costs.min()].sum(axis=1)] >= costs.min()).all()
        assert (np.diff(ceilings) >= 0).all()


@pytest.mark.parametrize(
    "params",
    [{}, {"order": "depth", "dual_ascent": False}, {"preprocessing": False, "node_iterations": 6}],
    ids=str,
)
def test_a_tree_that_is_handed_over_ends_at_the_optimum(params, events):
    cases = [solved_case("ufl", seed) for seed in range(60 * THOROUGHNESS)]
    cases += [_with_a_gap(seed) for seed in range(40 * THOROUGHNESS)]
    for number, (instance, optimum) in enumerate(cases):
        run = Inline("ufl/posta", instance, **AT_ONCE, **params)
        assert_sound(run, instance, optimum, True, number)
    assert events["begun"] > 20
    assert events["undecided"] or "node_iterations" not in params


def test_it_agrees_with_the_bundle_method_on_deep_trees(events):
    for seed in range(8 * THOROUGHNESS):
        instance = _generated(("gap", "kg_b", "gap", "uniform")[seed % 4], 45, 70, seed)
        optimum = Inline("ufl/posta", instance, handover=None).primal
        assert_sound(Inline("ufl/posta", instance, **AT_ONCE), instance, optimum, True, seed)
    assert events["again"]


def test_interchangeable_facilities_are_not_enumerated():
    """Single precision cannot show that 2^k fractional optima tie. The bundle method can."""
    base = _generated("kg_a", 40, 60)
    twins = UflInstance(np.tile(base.fixed_costs, 2) * np.pi, np.tile(base.costs, (2, 1)) * np.pi)
    run = Inline("ufl/posta", twins, node_limit=3000, **AT_ONCE)
    assert_sound(run, twins, np.pi * Inline("ufl/posta", base).primal, True)


@pytest.mark.parametrize("nodes", [3, 100, 101, 700])
def test_a_node_limit_holds_and_fixes_the_course_across_the_handover(nodes):
    instance = _generated("gap", 100, 100)
    first, second = (Inline("ufl/posta", instance, node_limit=nodes) for _ in range(2))
    assert first.counters["nodes"] == nodes
    assert (first.reports, first.counters) == (second.reports, second.counters)


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("ufl/posta", {"node_limit": 500, "primal_effort": 0, "handover": None}),
        ("ufl/dual_ascent", {"node_limit": 1000}),
        ("ufl/resolution_search", {"node_limit": 100}),
        ("ufl/benders", {"iterations": 5}),
    ],
)
def test_an_unfinished_exact_method_holds_what_the_heuristics_find(name, work):
    instance = _generated("gap", 100, 100)
    run = Inline(name, instance, heuristic_share=10, **work)
    assert run.status == "feasible"
    assert run.primal <= Inline("ufl/tabu", instance, iterations=500).primal
    assert run.primal <= Inline("ufl/grasp", instance, iterations=3).primal
    assert run.primal < Inline(name, instance, heuristic_share=0, **work).primal
