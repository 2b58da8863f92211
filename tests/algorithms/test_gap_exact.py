"""The exact methods, in each setting, against brute force, HiGHS and published optima."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

from boundbench.algorithms.gap.data import to_data
from boundbench.problems import generate_instances, load_instances
from boundbench.problems.gap import GapInstance
from tests.oracles import assert_sound, solved_case
from tests.support import DATA, THOROUGHNESS, Inline, needs_data

# Without the tabu search, it is the tree that must find the optimum.
SETTINGS = [
    *(
        ("gap/posta", {"fixing": fixing, "dual": dual, "branching": rule, "heuristic_share": 0})
        for fixing, dual, rule in itertools.product(
            ("none", "simple", "full"), ("bundle", "subgradient"), ("pseudocost", "multiplier")
        )
    ),
    ("gap/posta", {}),
    ("gap/posta", {"cutoffs": "unit", "start": "lp", "impatient": False}),
    ("gap/posta", {"root_iterations": 1, "node_iterations": 1, "heuristic_share": 0}),
    ("gap/nauss", {"heuristic_share": 0}),
    ("gap/nauss", {"cuts": 0, "slack_lps": False, "strong_every": 1000, "heuristic_share": 0}),
    ("gap/nauss", {"margin": 1e-6, "iterations": 2, "strong_every": 1, "heuristic_share": 0}),
]
every_setting = pytest.mark.parametrize(("name", "params"), SETTINGS, ids=str)


@cache
def _middling(seed):
    """An instance that takes some search, with its optimum by HiGHS."""
    recipe = {"type": "cde"[seed % 3], "agents": 3 + seed % 4, "jobs": 14 + seed % 9}
    base = generate_instances("gap", recipe, seed=seed)[0].instance
    noise = np.random.default_rng(seed).random(base.costs.shape) * (seed % 5 == 1)
    instance = GapInstance(
        base.costs + noise, base.uses, base.capacities, "max" if seed % 7 == 0 else "min"
    )
    highs = Inline("highs", instance)
    assert highs.status in ("optimal", "infeasible")
    return instance, highs.primal


@every_setting
def test_against_brute_force(name, params):
    for seed in range(200 * THOROUGHNESS):
        instance, optimum = solved_case("gap", seed)
        # Unit steps are the paper's, and take a step for each unit of costs in the millions.
        if params.get("cutoffs") != "unit" or np.abs(instance.costs).max() < 1000:
            assert_sound(Inline(name, instance, **params), instance, optimum, True, seed)


def test_huge_penalties_on_an_infeasible_instance_do_not_make_the_tabu_search_cycle():
    instance, optimum = solved_case("gap", 535)
    assert_sound(Inline("gap/posta", instance), instance, optimum, True)


@every_setting
def test_against_highs(name, params):
    for seed in range(24 * THOROUGHNESS):
        instance, optimum = _middling(seed)
        assert_sound(Inline(name, instance, **params), instance, optimum, True, seed)


@pytest.mark.parametrize("name", ["gap/posta", "gap/nauss", "gap/resolution_search"])
def test_incumbents_that_arrive_in_the_middle_of_a_node(name):
    for seed in range(8 * THOROUGHNESS):
        instance, optimum = _middling(seed)
        assert_sound(Inline(name, instance, heuristic_share=3), instance, optimum, True, seed)


def test_skipping_the_last_decision_problem_but_one_keeps_the_proof(monkeypatch):
    instance = generate_instances("gap", {"type": "d", "agents": 6, "jobs": 36}, seed=1)[0].instance
    usual = Inline("gap/posta", instance, heuristic_share=1)
    monkeypatch.setattr("boundbench.algorithms.gap.posta._LONG_PROBLEM", 0)
    assert_sound(Inline("gap/posta", instance, heuristic_share=1), instance, usual.primal, True)


@pytest.mark.parametrize("name", ["gap/posta", "gap/nauss"])
def test_huge_resource_uses(name):
    for seed in range(12):
        base, optimum = _middling(seed)
        extra = np.random.default_rng(seed).integers(0, 1000, base.uses.shape)
        instance = GapInstance(
            base.costs, base.uses * 10**9 + extra, base.capacities * 10**9 + 10**6, base.sense
        )
        assert_sound(Inline(name, instance), instance, optimum, True, seed)


@pytest.mark.parametrize("noise", [10**5, 0.1], ids=["millions", "fractions"])
def test_fine_costs_take_few_decision_problems(noise):
    base = generate_instances("gap", {"type": "e", "agents": 5, "jobs": 50})[0].instance
    costs = (10 * base.costs + np.random.default_rng(0).random(base.costs.shape)) * noise
    run = Inline(
        "gap/posta", GapInstance(costs.round() if noise > 1 else costs, base.uses, base.capacities)
    )
    assert run.status == "optimal"
    assert run.counters["decision_problems"] < 20


def test_the_root_bound_is_that_of_the_lp_over_all_knapsack_solutions():
    for seed in range(5):
        base = generate_instances("gap", {"type": "d", "agents": 3, "jobs": 11}, seed=seed)[
            0
        ].instance
        costs = base.costs + np.random.default_rng(seed).random(base.costs.shape)
        subsets = (np.arange(2**11)[:, None] >> np.arange(11)) & 1
        packings = [subsets[subsets @ base.uses[i] <= base.capacities[i]] for i in range(3)]
        columns = np.vstack(
            [np.hstack([p, np.tile(np.eye(3)[i], (len(p), 1))]) for i, p in enumerate(packings)]
        )
        prices = np.concatenate([packing @ costs[i] for i, packing in enumerate(packings)])
        optimum = linprog(prices, A_eq=columns.T, b_eq=np.ones(14)).fun
        run = Inline(
            "gap/posta",
            GapInstance(costs, base.uses, base.capacities),
            node_limit=1,
            heuristic_share=0,
        )
        assert optimum - 0.01 <= run.bounds[-1] <= optimum + 1e-6


@needs_data
@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("gap/posta", "orlib"),
        ("gap/posta", "yagiura/[ce]*100"),
        ("gap/posta", "yagiura/d05*"),
        ("gap/nauss", "orlib/gap[0-9]*"),
        ("gap/nauss", "yagiura/[ce]05100"),
    ],
)
def test_published_optima(name, files):
    for named in load_instances(DATA / "gap" / files, "gap"):
        assert_sound(
            Inline(name, named.instance), named.instance, named.reference.value, True, named.name
        )


def test_uses_too_large_for_highs_are_solved_without_its_lps():
    instance = GapInstance([[1, 2], [3, 7]], np.full((2, 2), 2 * 10**15), [2 * 10**15] * 2)
    for name, params in (("gap/nauss", {}), ("gap/posta", {"start": "lp"})):
        assert_sound(Inline(name, instance, **params), instance, 5, True, name)


def test_an_infeasible_lp_ends_nauss_without_a_search():
    base = generate_instances("gap", {"type": "c", "agents": 5, "jobs": 100})[0].instance
    run = Inline(
        "gap/nauss", GapInstance(base.costs, base.uses, base.capacities // 2), node_limit=0
    )
    assert run.status == "infeasible"


@pytest.mark.parametrize(("share", "forbidding"), [(0.97, 10**7), (0.7, 9999)])
def test_forbidding_costs_are_not_taken_for_typical_ones(share, forbidding):
    base = generate_instances("gap", {"type": "d", "agents": 50, "jobs": 300})[0].instance
    forbidden = np.random.default_rng(0).random(base.costs.shape) < share
    costs = np.where(forbidden, forbidding, base.costs)
    assert 10 < to_data(GapInstance(costs, base.uses, base.capacities)).scale < 100
