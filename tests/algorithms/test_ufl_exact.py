"""The bounding methods, in each setting, against brute force, HiGHS and published optima."""

import itertools
from functools import cache

import numpy as np
import pytest

from boundbench.algorithms.common import node_pool
from boundbench.algorithms.common.highs_model import new_highs
from boundbench.problems import generate_instances, load_instances
from boundbench.problems.ufl import UflInstance
from tests.oracles import assert_sound, solved_case
from tests.support import DATA, THOROUGHNESS, Inline, needs_data

POSTA_SWITCHES = {
    "order": ("best", "depth"),
    "branching": ("pseudocost", "reduced_cost"),
    "preprocessing": (True, False),
    "reoptimisation": (True, False),
    "cache": (0, 16),
    "dual": ("bundle", "subgradient"),
    "dual_ascent": (True, False),
    "impatient": (True, False),
    "primal_effort": (0, 20),
    "partial_every": (0, 1),
    "guide_after": (0, 3),
}
RIVALS = [
    *(
        ("ufl/dual_ascent", {"adjustments": a, "gain_tests": g})
        for a in (0, 2)
        for g in (True, False)
    ),
    *(
        ("ufl/benders", {"cuts": c, "lp_phase": p})
        for c in ("customer", "sum")
        for p in (True, False)
    ),
]


@cache
def _middling(seed):
    """An instance with a duality gap, and its optimum by HiGHS."""
    recipe = {
        "type": ("kg_b", "gap", "uniform", "kg_c")[seed % 4],
        "facilities": 22,
        "customers": 30,
    }
    base = generate_instances("ufl", recipe, seed=seed)[0].instance
    noise = np.random.default_rng(seed).random(base.costs.shape) * (seed % 3 == 1)
    instance = UflInstance(base.fixed_costs * (1, 1, 3, 0.25)[seed % 4], base.costs + noise)
    highs = Inline("highs", instance)
    assert highs.status == "optimal"
    return instance, highs.primal


def test_posta_with_every_combination_of_switches():
    for number, values in enumerate(itertools.product(*POSTA_SWITCHES.values())):
        params = dict(zip(POSTA_SWITCHES, values, strict=True))
        rng = np.random.default_rng(number)
        cases = [
            solved_case("ufl", seed) for seed in rng.integers(300 * THOROUGHNESS, size=THOROUGHNESS)
        ]
        if rng.random() < THOROUGHNESS / 4:
            cases.append(_middling(rng.integers(12 * THOROUGHNESS)))
        for instance, optimum in cases:
            assert_sound(Inline("ufl/posta", instance, **params), instance, optimum, True, params)


@pytest.mark.parametrize("order", ["best", "depth"])
def test_posta_with_weak_bounds_and_no_heuristic_still_finds_the_optimum(order):
    params = {"root_iterations": 1, "node_iterations": 2, "primal_effort": 0, "bundle_size": 3}
    for seed in range(300 * THOROUGHNESS):
        instance, optimum = solved_case("ufl", seed)
        assert_sound(
            Inline("ufl/posta", instance, order=order, **params), instance, optimum, True, seed
        )


@pytest.mark.parametrize(("name", "params"), RIVALS, ids=str)
def test_the_older_methods(name, params):
    by_highs = name == "ufl/benders"
    cases = [solved_case("ufl", seed) for seed in range((30 if by_highs else 300) * THOROUGHNESS)]
    if params.get("cuts") != "sum":
        cases += [_middling(seed) for seed in range((3 if by_highs else 12) * THOROUGHNESS)]
    for number, (instance, optimum) in enumerate(cases):
        assert_sound(Inline(name, instance, **params), instance, optimum, True, number)


@pytest.mark.parametrize("columns", ["facility", "solution"])
def test_dantzig_wolfe_reaches_the_lp_bound(columns):
    for seed in (1, 4, 7):
        instance, _ = _middling(seed)
        lp = new_highs(instance.mip_model(), 0, relaxed=True)
        lp.run()
        run = Inline("ufl/dantzig_wolfe", instance, columns=columns)
        assert run.bounds[-1] == pytest.approx(lp.getObjectiveValue(), rel=1e-7)


def _gap_family(plants, customers, fixed):
    forbidden = np.arange(plants)[:, None] == np.arange(customers) % plants
    return UflInstance(np.full(plants, fixed), np.where(forbidden, 1e9, 1))


L = 1e9


@pytest.mark.parametrize(
    ("instance", "lp", "optimum"),
    [
        (UflInstance([1] * 3, 1 + 9 * np.eye(3)[::-1]), 4.5, 5),
        (
            UflInstance(
                [5, 10, 10, 10],
                [[3, 2, 4, 2, 20, 5], [L, 1, 3, L, 1, L], [1, L, 1, L, 2, 2], [8, 5, 5, 1, 3, 4]],
            ),
            25,
            25,
        ),
        (_gap_family(23, 30, 6600), 6930, 13_230),
    ],
    ids=["3x3", "4x6", "gap family"],
)
def test_guignard_and_spielbergs_examples(instance, lp, optimum):
    for name in ("ufl/posta", "ufl/dual_ascent", "ufl/benders"):
        assert_sound(Inline(name, instance), instance, optimum, True, name)
    # A cost that is not whole keeps the bound from being rounded up.
    nudged = UflInstance(instance.fixed_costs + 1e-7 * np.pi, instance.costs)
    assert Inline("ufl/dantzig_wolfe", nudged).bounds[-1] == pytest.approx(lp, abs=1e-5)


def test_the_dual_bound_rises_under_depth_first_too():
    instance = generate_instances("ufl", {"facilities": 80, "customers": 80, "type": "kg_b"})[
        0
    ].instance
    run = Inline("ufl/posta", instance, order="depth", preprocessing=False)
    assert run.status == "optimal"
    assert len({bound for bound in run.bounds if bound > 0.99 * run.primal}) > 4


def test_a_full_heap_turns_depth_first_and_stays_right(monkeypatch):
    assert node_pool.affordable_nodes(3 * 10**8, 10**7, 1000) * 1000 < 9 * 10**7
    monkeypatch.setattr(node_pool, "_MEMORY_WITHOUT_LIMIT", 1500)
    for seed in range(12):
        instance, optimum = _middling(seed)
        run = Inline("ufl/posta", instance, node_iterations=3, primal_effort=0)
        assert_sound(run, instance, optimum, True, seed)


@needs_data
@pytest.mark.parametrize(
    "files",
    [
        "orlib",
        "bilde-krarup/*[.]1",
        "galvao-raggi/*[.]1*",
        "mstar/M[OP]*",
        "kochetov-euclid",
        "kochetov-fpp11",
    ],
)
def test_published_optima(files):
    for named in load_instances(DATA / "ufl" / files, "ufl"):
        run = Inline("ufl/posta", named.instance)
        assert run.status == "optimal"
        assert run.primal == pytest.approx(named.reference.value, rel=1e-9), named.name
