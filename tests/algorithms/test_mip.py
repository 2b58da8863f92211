"""The methods for integer programs, against Guignard and Spielberg's examples and brute force."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse import csc_array

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.mip.linear import Lp
from boundbench.algorithms.mip.preferred import improved_penalties, row_clauses
from boundbench.algorithms.mip.program import Program
from boundbench.algorithms.mip.roundings import knapsack_roundings
from boundbench.problems import MipModel, generate_instances
from boundbench.problems.mip import MipInstance
from boundbench.problems.mip.knapsacks import knapsack
from boundbench.problems.reading.model_files import parse_model
from boundbench.runners import solve
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import ALL_SWITCHES, THOROUGHNESS, Inline

EXACT = ("mip/branch_and_bound", "mip/resolution_search", "mip/state_enumeration")
PROFITS = np.array([15.0, 27, 10, 15, 18, 10, 41, 32, 62, 70])
WEIGHTS = np.array([11.0, 25, 10, 15, 20, 12, 50, 40, 80, 100])
SIX_BY_TWELVE = np.array(
    [
        [-1, 3, -12, 0, -1, 7, -1, 0, 0, 3, -5, -1, -6],
        [3, -7, 0, 1, 6, 0, 0, 0, 0, 0, 0, 0, 1],
        [11, 0, 1, -7, 0, -1, 2, 1, -5, 0, 9, 0, -4],
        [0, 5, 6, 0, 12, 7, 0, 3, 1, -8, 0, 5, 8],
        [-7, -1, -5, 3, 1, -8, 0, -2, 7, 1, 0, -7, -7],
        [-2, 0, 0, -4, 0, 0, -3, -5, -1, 0, 1, 1, -4],
    ]
)


def _example(upper=1):
    costs, rows = [5, 1, 3, 2, 6, 4, 7, 2, 4, 1, 1, 5], SIX_BY_TWELVE
    sides = np.full(6, -np.inf), rows[:, -1], np.zeros(12), np.full(12, upper)
    return MipInstance(
        MipModel("min", np.array(costs), csc_array(rows[:, :-1]), *sides, np.ones(12, bool))
    )


@pytest.mark.parametrize("name", EXACT)
def test_the_papers_examples(name):
    run = Inline(name, _example())
    assert (run.status, run.primal) == ("optimal", 13)
    assert np.flatnonzero(run.referee.verdict()["solution"]).tolist() == [2, 3, 7, 9, 11]
    optima = [
        Inline(name, knapsack(PROFITS, WEIGHTS, room)).bounds[-1] for room in (74, 80, 139, 250)
    ]
    assert optima == [77, 80, 127, 215]


def test_general_integers_are_solved_or_refused_with_a_reason():
    assert Inline("mip/branch_and_bound", _example(2)).primal == 11
    for name in (*EXACT[1:], "mip/tabu"):
        assert "0-1" in get_algorithm(name).refusal(_example(2))


def test_an_unbounded_program():
    model = MipModel(
        "max", [1, 1], csc_array([[2, -3]]), [1], [1], [0, 0], [np.inf] * 2, [True] * 2
    )
    assert Inline("mip/branch_and_bound", MipInstance(model)).status == "unbounded"


def test_the_examples_lp_and_penalties():
    program = Program(_example(), ClockedRun(lambda _: False, 0, 1e9))
    bound, _, costs, *_ = Lp(program).solve(program.model.lower, program.model.upper)
    assert [bound, *costs[[1, 4, 8, 10]]] == pytest.approx(
        [6.8502, 1.8166, 9.7343, 7.1268, 4.6178], abs=1e-4
    )
    _, penalties = improved_penalties([((1, 1), (4, 0)), ((8, 1), (10, 0))], costs)
    assert penalties[[4, 10]] == pytest.approx([11.55, 11.74], abs=0.01)


@pytest.mark.parametrize(
    ("coefficients", "side", "expected"),
    [
        ([-5, 3, -4, 2], -7, [{1}, {-2}, {3}]),
        ([4, -1, -1, -1, -1], 0, [{-1, k} for k in range(2, 6)]),
        ([-1, -1, 2], -1, [{-3}, {1, 2}]),
        ([-2, 2, 5, 1, 1], -1, [{1}, {-2}, {-3}, {-4, -5}]),
    ],
)
def test_minimal_preferred_inequalities(coefficients, side, expected):
    row = np.array(coefficients, dtype=float)
    clauses = row_clauses(np.arange(1, row.size + 1), row, side - np.minimum(row, 0).sum(), 4)
    found = [{column * (2 * value - 1) for column, value in clause} for clause in clauses]
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))


def test_improved_penalties_hold_for_every_point_that_meets_the_clauses():
    points = np.array(list(product((0, 1), repeat=6)))
    for seed in range(500 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        costs = rng.integers(-4, 5, 6).astype(float)
        clauses = [
            tuple((int(k), int(rng.integers(2))) for k in rng.permutation(6)[: 2 + seed % 2])
            for _ in range(5)
        ]
        meets = np.all(
            [np.any([points[:, k] == value for k, value in clause], axis=0) for clause in clauses],
            axis=0,
        )
        away = points[meets] != (costs < 0)
        lift, penalties = improved_penalties(clauses, costs)
        assert (away @ np.abs(costs) >= np.maximum(lift, (away * penalties).max(axis=1))).all(), (
            seed
        )


def test_the_three_knapsack_roundings():
    found = knapsack_roundings(PROFITS, WEIGHTS, 74)
    assert [PROFITS[taken].sum() for taken, _ in found] == [67, 77, 75]
    assert [ratio for _, ratio in found] == [18 / 20, 41 / 50, 10 / 10]


def _settings(name, seed):
    if name == "mip/branch_and_bound":
        orders = ("hybrid", "best", "depth", "breadth", "estimate", "two_phase")
        rules = ("reliability", "pseudocost", "strong", "most_fractional")
        return {
            "order": orders[seed % 6],
            "branching": rules[seed // 6 % 4],
            **dict.fromkeys(ALL_SWITCHES, seed % 5 > 2),
        }
    if name == "mip/resolution_search":
        return {
            "waning": ("duals", "lp")[seed % 2],
            "recycled_width": seed % 5,
            "recycling": seed % 3 * 9,
        }
    switches = {
        key: bool(seed >> bit & 1)
        for bit, key in enumerate(("probing", "penalties", "local_search"))
    }
    return switches | {"lp": ("nodes", "root")[seed // 8 % 2], "propagation": seed % 3 / 2}


@pytest.mark.parametrize("name", EXACT)
def test_every_setting_against_brute_force(name):
    cases = [(seed, *solved_case("mip", seed)) for seed in range(500 * THOROUGHNESS)]
    assert 25 < sum(optimum is None for _, _, optimum in cases) < len(cases) / 2
    for seed, instance, optimum in cases:
        if not get_algorithm(name).refusal(instance):
            assert_sound(
                Inline(name, instance, **_settings(name, seed)), instance, optimum, True, seed
            )


@pytest.mark.parametrize("name", EXACT)
def test_deeper_trees_against_highs(name):
    """With no room for waiting nodes, every order turns depth first."""
    for seed in range(16 * THOROUGHNESS):
        kind = ("knapsack", "binary", "knapsack", "mixed")[seed % 4]
        recipe = {"type": kind, "rows": (1, 10, 3, 12)[seed % 4], "columns": 20}
        instance = generate_instances("mip", recipe, seed=seed)[0].instance
        if not get_algorithm(name).refusal(instance):
            run = Inline(
                name, instance, memory_limit=1 if seed % 5 == 0 else None, **_settings(name, seed)
            )
            assert_sound(run, instance, Inline("highs", instance).primal, True, seed)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("min\n 100 y + x\nst\n x >= 1\n x - 1e7 y <= 0\nbinary\n y", 101),
        ("min\n x\nst\n 0.3333333 x + 0.3333333 y + 0.3333333 z = 1\nbinary\n x y z", 1),
        ("max\n x + y + z\nst\n 0.3333335 x + 0.3333335 y + 0.3333335 z <= 1\nbinary\n x y z", 3),
        ("max\n x\nst\n x >= 0\nbounds\n x <= 2.9999999\ngeneral\n x", 3),
        ("min\n -1e-8 x + y\nst\n x + y <= 1e9\n y >= 0.5\nbounds\n x <= 1e9", -9.5),
        ("min\n -1e-7 x + y\nst\n x + y <= 1e9\n y >= 0.5", -99.5),
    ],
    ids=["big M", "equality", "side", "bound", "tiny cost", "tiny cost without bound"],
)
def test_models_at_the_edge_of_the_tolerances(text, optimum):
    instance = MipInstance(parse_model(f"{text}\nend\n", "lp"))
    for name, params in [*((name, {}) for name in EXACT), (EXACT[0], ALL_SWITCHES)]:
        if not get_algorithm(name).refusal(instance):
            run = Inline(name, instance, **params)
            assert (run.status, run.primal) == ("optimal", pytest.approx(optimum)), name


@pytest.mark.parametrize(
    ("goal", "row", "bound", "outcome"),
    [
        ("x + y", "x + y = 1.5", "x <= 4", ("infeasible", None)),
        ("x + y", "x + y <= 3", "0.2 <= x <= 0.8", ("infeasible", None)),
        ("x + y", "x + y >= 1e19", "x <= 4", ("infeasible", None)),
        ("x + y", "x + y <= 2.9999999999999996", "x <= 4", ("optimal", 3)),
        ("0.123456789 x", "x + y <= 3", "x <= 0.5", ("optimal", 0)),
        ("x + y", "x + y <= 3", "x <= 1e19", "column x reaches 1e+19"),
        ("x + y", "1e9 x + y <= 3", "x <= 1e12", "row c could overflow"),
    ],
)
def test_cpsat_solves_an_awkward_model_or_says_why_not(goal, row, bound, outcome):
    text = f"max\n {goal}\nst\n c: {row}\nbounds\n {bound}\n y <= 4\ngeneral\n x y\nend\n"
    instance = MipInstance(parse_model(text, "lp"))
    if isinstance(outcome, str):
        assert outcome in get_algorithm("cpsat").refusal(instance)
    else:
        # In its own process, since OR-Tools clashes with some versions of highspy.
        run = solve(instance, "cpsat")
        assert (run.status, run.primal) == outcome
