"""Every bound and rule of set covering, against the thesis's examples and brute force."""

import numpy as np
import pytest

from boundbench.algorithms.common.compiled.slices import FINISHED, IMPROVED, PAUSED
from boundbench.algorithms.scp import subtree, weighting
from boundbench.algorithms.scp.covers import complete, new_builder
from boundbench.algorithms.scp.decomposition import Decomposition, clustered_rows
from boundbench.algorithms.scp.dynamic import solve_exactly
from boundbench.algorithms.scp.linear import lp_multipliers
from boundbench.algorithms.scp.matrix import TAKEN, from_rows, whole_part
from boundbench.algorithms.scp.reductions import reduced
from boundbench.algorithms.scp.relaxation import dual_at
from boundbench.algorithms.scp.ssr1 import ssr1, ssr1_at
from boundbench.algorithms.scp.ssr2 import ssr2, ssr2_at
from boundbench.problems import generate_instances
from boundbench.problems.scp import ScpInstance
from boundbench.problems.scp.brute_force import all_covers, small
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

RUN = ClockedRun(lambda _: False, 0, 1e9)
EXAMPLE = "1:1,4 3:1,2,4 1:1,3 2:3,4 2:2"
LEMKE = """1:1 1:2 1:3 1:4 1:5 1:6 1:7 1:8,9 2:1,15 2:3,10 2:5,13 2:2,7 2:9,11 2:9,11 2:2,11 3:5,14 3:7,8
3:11,12,15 3:1,2,3,12,14 4:6,8,13 4:2,4,10 4:1,5,12 4:2,5,8,11,14 5:3,6,8,11,12,15 5:1,4,7,10,13
5:3,6,9,12,15 6:2,5,8,11 6:1,4,13,15 6:2,9,12 7:2,3,6,7,9,11,13 8:2,5,7,9,10,12,14,15
9:1,2,3,4,6,8,10,11,13,15"""


def _instance(text, without=()):
    columns = [word.split(":") for k, word in enumerate(text.split(), 1) if k not in without]
    rows = [set(map(int, own.split(","))) for _, own in columns]
    numbers = range(1, max(map(max, rows)) + 1)
    lists = [[k for k, own in enumerate(rows) if row in own] for row in numbers]
    return ScpInstance([float(cost) for cost, _ in columns], lists)


def _part(instance):
    return whole_part(from_rows(instance.costs.copy(), instance.row_starts, instance.row_columns))


def _lp(part):
    return dual_at(part, lp_multipliers(part, RUN)).bound


def test_the_triangle_and_example_3_1():
    triangle, part = _part(_instance("1:1,2 1:2,3 1:1,3")), _part(_instance(EXAMPLE))
    assert (_lp(triangle), solve_exactly(triangle).bound) == pytest.approx((1.5, 2))
    assert (_lp(part), solve_exactly(part).bound) == pytest.approx((4, 4))
    assert ssr2_at(part, np.array([1, 2, 1, 1]))[1].tolist() == [0, 1, 1, 2, 2, 4]
    assert ssr2_at(part, np.ones(4, dtype=np.int64))[1][-1] == 2


def test_the_example_of_lemke_salkin_and_spielberg():
    whole = _part(_instance(LEMKE))
    assert (_lp(whole), solve_exactly(whole).bound) == pytest.approx((13.4, 14))
    assert not {12, 17, 20, 21, 27, 28, 29} & set(reduced(whole).names + 1)
    assert Inline("scp/paixao", _instance(LEMKE), dp_rows=0).bounds[-1] == 14

    part = _part(_instance(LEMKE, without=(12, 13, 17, 20, 21, 27, 28, 29, 31)))
    assert _lp(part) == pytest.approx(13.5)
    table = ssr2_at(part, np.array([9, 9, 9, 9, 10, 9, 10, 9, 1, 9, 9, 1, 9, 1, 9]))[1]
    largest = np.searchsorted(table, range(1, 13), side="right") - 1
    assert largest.tolist() == [10, 20, 30, 39, 49, 59, 68, 78, 90, 100, 110, 113]

    order = np.array([3, 11, 15, 2, 6, 1, 7, 13, 4, 10, 12, 9, 8, 14, 5]) - 1
    multipliers = np.array([0.0, 0, 2, 0, 1, 0, 1, 2, 1, 1, 0, 1, 0, 3, 0])[order.argsort()]
    blocks = Decomposition(part, multipliers, order, 5)
    assert blocks.costs.size == 38
    relaxed = blocks.improve(lambda block, _: solve_exactly(block), 15, 1, RUN)
    assert relaxed.bound == pytest.approx(12.5)


def test_ssr1_goes_beyond_the_lagrangian_bound():
    part, multipliers = _part(_instance(EXAMPLE)), np.array([0.0, 0.0, 1.0, 1.0])
    assert dual_at(part, multipliers).bound == pytest.approx(2)
    assert ssr1_at(part, multipliers).bound > 2.9


def _decomposed(part, multipliers, target, seed):
    def bound_block(block, own):
        return solve_exactly(block) if seed % 2 else ssr2(block, own, np.inf, 2, "a", RUN)

    size = 3 + seed % 7
    blocks = Decomposition(part, multipliers, clustered_rows(part, size), size)
    return blocks.improve(bound_block, target, 2, RUN)


@pytest.mark.parametrize(
    "relax",
    [
        lambda part, multipliers, target, _: ssr1(part, multipliers, target, 4, RUN),
        lambda part, multipliers, target, k: ssr2(part, multipliers, target, 3, "ab"[k % 2], RUN),
        _decomposed,
    ],
    ids=["ssr1", "ssr2", "decomposition"],
)
def test_no_bound_exceeds_the_best_cover_with_any_column(relax):
    stronger = 0
    for seed in range(1000 * THOROUGHNESS):
        instance = small(seed)
        if instance.why_infeasible() or instance.costs.min() <= 0:
            continue
        covers, values = all_covers(instance)
        part = _part(instance)
        part = part.restricted(part.undecided())
        shares = values.min() / part.num_rows
        multipliers = np.random.default_rng(seed).uniform(0, 3 * shares, part.num_rows)
        relaxed = relax(part, multipliers, 1.2 * values.min(), seed)
        assert relaxed.bound <= values.min(), seed
        best_with = np.where(covers, values[:, None], np.inf).min(axis=0)[part.names]
        assert (relaxed.bounds_with <= best_with).all(), seed
        stronger += relaxed.bound > dual_at(part, multipliers).bound
    assert stronger > 300


SETTINGS = [
    {},
    {"branching": "thesis", "bound": "decomposition", "block_rows": 4},
    {"bound": "decomposition", "exact_blocks": True, "dp_rows": 5},
    {"bound": "ssr1"},
    {"bound": "ssr2", "branching": "thesis", "fixing": False},
    {"bound": "ssr2", "weights": "b"},
    {"bound": "lp"},
    {"tableau": False},
]
BARE = {"dp_rows": 0, "tabu": False, "core_lp": False, "steps": 5}


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_the_tree_against_brute_force(setting):
    first = 150 * THOROUGHNESS * SETTINGS.index(setting)
    for seed in range(first, first + 150 * THOROUGHNESS):
        instance, optimum = solved_case("scp", seed)
        assert_sound(
            Inline("scp/paixao", instance, **BARE | setting), instance, optimum, True, seed
        )


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_deeper_trees_against_the_dynamic_programme(setting):
    """The small memory limit makes old nodes give up their matrices."""
    nodes = 0
    for seed in range(12 * THOROUGHNESS):
        recipe = {
            "type": ("size_plus", "unicost")[seed % 2],
            "rows": 16,
            "columns": 40,
            "density": 0.25,
        }
        instance = generate_instances("scp", recipe, seed=seed)[0].instance
        if seed % 3 == 0:
            rows = np.split(instance.row_columns, instance.row_starts[1:-1])
            instance = ScpInstance(
                instance.costs + np.random.default_rng(seed).random(40) / 3, rows
            )
        optimum = instance.evaluate(solve_exactly(_part(instance)).chosen)
        run = Inline("scp/paixao", instance, memory_limit=1, **BARE | setting)
        assert_sound(run, instance, optimum, True, seed)
        nodes += run.counters.get("nodes", 0)
    assert nodes > 10


def _tall_case(seed):
    """With rows for several blocks of a tableau."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((rng.integers(20, 100), 13)).argsort(axis=1) < rng.integers(3, 7)
    costs = np.resize(np.abs(small(seed).costs), 13) + (seed % 8 == 2)
    return ScpInstance(costs, map(np.flatnonzero, matrix))


@pytest.mark.parametrize("trouble", [None, "no room", "noise", "nan"])
def test_a_subtree_finds_the_optimum_whatever_its_tableau_says(trouble):
    """Half the searches start with the optimum as their cutoff, where one wrong fixing loses it."""
    nodes = 0
    for seed in range(120 * THOROUGHNESS):
        instance, rng = _tall_case(seed), np.random.default_rng(seed)
        part, optimum = _part(instance), all_covers(instance)[1].min()
        search = subtree.new_subtree(part, 4000 if trouble == "no room" else 10**6)
        search.cutoff = optimum * (1 + 1e-15) if seed // 8 % 2 else 2 * instance.costs.sum()
        tableau, best, event = search.tableau, np.inf, PAUSED
        while event != FINISHED:
            event = subtree.advance(part.matrix, search, search.nodes + 1)
            if event == IMPROVED:
                best = instance.evaluate(np.flatnonzero(search.state == TAKEN))
                search.cutoff = best * (1 - 1e-13)
            assert min(best * (1 - 1e-12), subtree.least_bound(search)) <= optimum, seed
            for array in (tableau.cells, tableau.values, tableau.reduced_costs):
                if trouble == "noise":
                    array += rng.normal(0, 0.2, array.shape)
                elif trouble == "nan":
                    array[rng.random(array.shape) < 0.02] = rng.choice([np.nan, np.inf, -np.inf])
        assert best == pytest.approx(optimum, rel=1e-12), seed
        nodes += search.nodes
    assert nodes > 500


def test_a_subtree_has_the_lp_bound():
    for seed in range(5):
        recipe = {"rows": 100, "columns": 200, "type": "size_plus"}
        part = _part(generate_instances("scp", recipe, seed=seed)[0].instance)
        search = subtree.new_subtree(part, 10**6)
        search.cutoff = part.matrix.costs.sum()
        while search.nodes == 0:
            subtree.advance(part.matrix, search, 1)
        assert subtree.least_bound(search) == pytest.approx(_lp(part), rel=1e-3)


def test_subtrees_below_a_tree_of_pairs_and_at_a_node_limit(monkeypatch):
    recipe = {"rows": 50, "columns": 60, "type": "size_plus"}
    monkeypatch.setattr("boundbench.algorithms.scp.paixao._MOST_CELLS", 1500)
    for seed in range(4 * THOROUGHNESS):
        instance = generate_instances("scp", recipe, seed=seed)[0].instance
        optimum = Inline("scp/paixao", instance, tableau=False).primal
        run = Inline("scp/paixao", instance, **BARE)
        assert_sound(run, instance, optimum, True, seed)
        for most in (2, run.counters["nodes"] // 2):
            stopped = Inline("scp/paixao", instance, node_limit=most, **BARE)
            assert_sound(stopped, instance, optimum, False, seed)
            assert stopped.counters["nodes"] == most


@pytest.mark.parametrize("gentle", [False, True])
def test_row_weighting_keeps_its_scores_and_least_losses(gentle):
    recipe = {"rows": 400, "columns": 500, "density": 0.008, "max_cost": 3}
    part = _part(generate_instances("scp", recipe)[0].instance)
    part = part.restricted(part.undecided())
    matrix = np.zeros((part.num_rows, part.num_columns))
    matrix[np.repeat(range(part.num_rows), part.row_lengths()), part.matrix.row_columns] = 1
    search = weighting.new_search(part, gentle, 3, 0)
    search.cutoff = 0
    for moves in range(100, 3000, 100):
        weighting.advance(part.matrix, search, moves, 10**12)
        chosen = search.chosen[: search.size]
        covering = matrix[:, chosen].sum(axis=1)
        scores = (search.weights * (covering == 0)) @ matrix
        scores[chosen] = (search.weights * (covering == 1)) @ matrix[:, chosen]
        assert (search.scores == scores).all()
        listed = chosen != search.newest
        losses = (scores / part.matrix.costs)[chosen]
        assert search.losses[: search.size][listed] == pytest.approx(losses[listed], abs=1e-4)
        assert (search.least == search.losses[:512].reshape(8, -1).min(axis=1)).all()
    assert search.size > 64


def test_no_search_starts_worse_than_the_greedy_rules():
    recipe = {"rows": 60, "columns": 300, "density": 0.08, "type": "size_plus"}
    limits = {
        "tabu": {"iterations": 0},
        "lagrangian": {"iterations": 1},
        "paixao": {"node_limit": 0},
    }
    for seed in range(5):
        instance = generate_instances("scp", recipe, seed=seed)[0].instance
        greedy = Inline("scp/greedy", instance).reports
        for name, limit in limits.items():
            reports = Inline(f"scp/{name}", instance, **limit).reports
            assert reports[: len(greedy)] == greedy


def test_a_bound_survives_costs_that_cancel():
    for large, small_cost in ((1e11, 0.1), (1e12, 1 / 3)):
        run = Inline("scp/paixao", ScpInstance([large, -large, small_cost], [[0], [1], [2]]))
        assert small_cost - 0.01 < run.bounds[-1] <= small_cost


@pytest.mark.parametrize("columns", [3000, 40_000])
def test_the_shortlists_give_the_plain_greedy_cover(columns):
    rng = np.random.default_rng(0)
    matrix, costs = rng.random((150, columns)) < 0.02, rng.uniform(1, 2, columns)
    part = _part(ScpInstance(costs, map(np.flatnonzero, matrix)))
    builder, expected = new_builder(part, 0), []
    complete(part.matrix, builder)
    while matrix.size:
        expected.append((matrix.sum(axis=0) / costs).argmax())
        matrix = matrix[~matrix[:, expected[-1]]]
    assert builder.chosen[: builder.size].tolist() == expected


def test_priced_bounds_are_valid_and_near_the_lp():
    recipe = {"rows": 40, "columns": 3000, "density": 0.1, "type": "size_plus"}
    instance = generate_instances("scp", recipe)[0].instance
    run = Inline("scp/paixao", instance, node_limit=1, fixing=False, core_lp=False)
    assert 0.99 < run.counters["root_bound"] / _lp(_part(instance)) <= 1 + 1e-9
