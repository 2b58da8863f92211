"""The level cut and the domain cut, against Li, Sun and Wang's examples and brute force."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.common.compiled.slices import FINISHED, IMPROVED
from boundbench.algorithms.common.node_pool import open_node
from boundbench.algorithms.separable import tree as trees
from boundbench.algorithms.separable.levels import Levels
from boundbench.algorithms.separable.options import all_options
from boundbench.algorithms.separable.search import Search
from boundbench.problems import generate_instances
from boundbench.problems.separable import SeparableInstance
from boundbench.problems.separable.brute_force import all_solutions
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

LEVEL_CUT, DOMAIN_CUT = "separable/level_cut", "separable/domain_cut"
PLAIN = {"elimination": False, "tabu_iterations": 0}
EVERY_ROUND = {"table_limit": 10**7, "fallback": "level"}


def _tabulated(values, costs, uses, limit):
    lines = [(j, x, costs[j](x), [uses[j](x)]) for j in range(len(costs)) for x in values]
    return SeparableInstance(*zip(*lines, strict=True), [limit])


EXAMPLE_1 = _tabulated(
    range(3),
    [lambda x: -2 * x**2, lambda x: -x, lambda x: 3 * x**2],
    [lambda x: 5 * x, lambda x: 3 * x**2, lambda x: -(3**0.5) * x],
    7,
)
EXAMPLE_2 = _tabulated(
    range(1, 5), [lambda x: -(x**2), lambda x: -1.5 * x], [lambda x: 6 * x, lambda x: x**2], 23
)


def _run():
    return ClockedRun(lambda _: False, 0, 1e9)


def _generated(seed, kind, variables, rows, whole=False):
    recipe = {"type": kind, "variables": variables, "rows": rows, "whole": whole}
    return generate_instances("separable", recipe, seed=seed)[0].instance


def _options(instance):
    return all_options(instance, instance.costs.copy())


def _tree(instance, cutoff, cuts=True, eliminates=False):
    tree = trees.new_tree(_options(instance), cuts, eliminates, 0, 10**9)
    tree.cutoff = cutoff
    return tree


def _one_box(tree, instance, step=1.0):
    """Divide the next box. Returns the candidates that it gave."""
    tree.most_nodes, found = tree.nodes + 1, []
    while (event := trees.advance(tree)) != FINISHED:
        if event == IMPROVED:
            found.append(instance.values[tree.candidate].tolist())
            tree.cutoff = instance.evaluate(found[-1]) - step
    return found


def _open_boxes(tree):
    """With their bounds."""
    pool = tree.pool
    slots = [open_node(pool, index) for index in range(pool.heap_size + pool.stack_size)]
    in_hand = [(tree.dual.live, tree.bound)] * (tree.stage != trees._EMPTY)
    return [(tree.boxes[slot], pool.bounds[slot]) for slot in slots] + in_hand


def _lp_value(instance, live=True):
    model = instance.mip_model()
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    value = milp(model.costs, bounds=Bounds(0, 1.0 * live), constraints=rows).fun
    return np.inf if value is None else value


@pytest.mark.parametrize(
    ("levels", "multiplier", "value"),
    [((-10, 12), 0.8, -5.6), ((-5, -1), 0.7593, -4.0372), ((-4, -2), 0.3333, -2.6667)],
)
def test_the_duals_of_example_1(levels, multiplier, value):
    options = _options(EXAMPLE_1)
    bound, multipliers = Levels(options, *levels).maximise(np.zeros(1), _run(), lambda _: None)
    assert [multipliers[0] * options.limits[0] / 7, bound] == pytest.approx(
        [multiplier, value], abs=1e-4
    )


def test_the_level_cut_solves_example_1_in_the_chapters_rounds():
    run = Inline(LEVEL_CUT, EXAMPLE_1, **PLAIN, **EVERY_ROUND)
    assert (run.status, run.referee.verdict()["solution"]) == ("optimal", [1, 0, 0])
    assert run.bounds == [-5, -4, -2]
    assert run.counters["nodes"] == run.counters["rounds"] == 2


def test_the_duals_and_cuts_of_example_2():
    tree = _tree(EXAMPLE_2, 0.0)

    def dual():
        return [tree.dual.multipliers[0] * tree.dual.limits[0] / 23, tree.dual.bound]

    def points():
        boxes = (box for box, _ in _open_boxes(tree))
        return {p for b in boxes for p in product(*(np.flatnonzero(h) + 1 for h in (b[:4], b[4:])))}

    assert _one_box(tree, EXAMPLE_2, 0.5) == [[1, 1]]
    assert dual() == pytest.approx([0.8333, -15.8333], abs=1e-4)
    assert points() == set(product((1, 2, 3), (1, 2, 3, 4))) - {(1, 1)}
    assert _one_box(tree, EXAMPLE_2, 0.5) == [[1, 4]]
    assert _one_box(tree, EXAMPLE_2, 0.1) == [[3, 2]]
    assert dual() == pytest.approx([0.3, -12.3])
    # The chapter's last value is at (2, 3), which is in a box of its own here.
    assert tree.dual.bound + tree.dual.reduced[1] + min(tree.dual.reduced[6:]) == pytest.approx(
        -9.1
    )
    assert points() == set(product([2], (1, 2, 3, 4)))
    assert not _one_box(tree, EXAMPLE_2)
    assert not points()
    run = Inline(DOMAIN_CUT, EXAMPLE_2)
    assert (run.status, run.primal) == ("optimal", -12)


def test_each_method_says_what_it_cannot_take():
    assert "whole costs" in get_algorithm(LEVEL_CUT).refusal(EXAMPLE_2)
    assert "the cost rises as '2' goes from 0 to 1" in get_algorithm(DOMAIN_CUT).refusal(EXAMPLE_1)
    falling = SeparableInstance("xx", [1, 4], [2, 1], [[0, 5], [0, 4]], [9, 9], ["mass", "heat"])
    assert "'heat' falls as 'x' goes from 1 to 4" in get_algorithm(DOMAIN_CUT).refusal(falling)


def test_a_level_cuts_relaxation_is_the_least_over_its_levels():
    for seed in range(100 * THOROUGHNESS):
        rng, instance = np.random.default_rng(seed), solved_case("separable", seed)[0]
        if instance.objective.integral:
            options, multipliers = _options(instance), 9 * rng.random(instance.num_rows)
            choices = np.array(list(product(*map(range, options.starts, options.starts[1:]))))
            costs = options.costs[choices].sum(axis=1)
            values = (
                costs + multipliers @ (options.uses[:, choices].sum(axis=2).T - options.limits).T
            )
            lowest, highest = np.sort(rng.choice(costs, 2) + rng.integers(-2, 3, 2))
            levels = Levels(options, lowest, highest)
            least = values[(lowest <= costs) & (costs <= highest)].min(initial=np.inf)
            bound, choice = levels.relax(multipliers)
            assert levels.base + bound == pytest.approx(least, abs=1e-9), seed
            if choice is not None:
                assert values[(choices == choice).all(axis=1)] == pytest.approx([least]), seed


def test_several_rows_can_stall_the_level_cut():
    """Nothing of cost 0 is feasible, but a mix of two such choices is."""
    instance = SeparableInstance(
        "xxxyyzz",
        [0, 1, 2, 0, 1, 0, 1],
        [0, 0, 3, 0, 0, 0, 0],
        [[2, 0], [0, 2], [0, 0], [2, 0], [0, 2], [2, 0], [0, 2]],
        [3, 3],
    )
    bound, _ = Levels(_options(instance), 0, 3).maximise(np.ones(2), _run(), lambda _: None)
    assert bound <= 0
    run = Inline(LEVEL_CUT, instance, **PLAIN, **EVERY_ROUND)
    assert run.bounds == [0, 3]
    assert run.counters["nodes"] > run.counters["rounds"] > 0


@pytest.mark.parametrize(("kind", "cuts"), [("pip", False), ("pkp", False), ("pkp", True)])
def test_the_open_boxes_hold_each_better_solution_once_and_bound_it(kind, cuts):
    for seed in range(8 * THOROUGHNESS):
        instance = _generated(seed, kind, 6, 1 + seed % 4, whole=True)
        (solutions, costs), tree = (
            all_solutions(instance),
            _tree(instance, 1e4, cuts, seed % 2 == 0),
        )
        while boxes := _open_boxes(tree):
            holders = sum(box[solutions].all(axis=1) * 1 for box, _ in boxes)
            assert (holders[costs <= tree.cutoff] == 1).all(), seed
            for box, bound in boxes:
                assert (costs[box[solutions].all(axis=1)] >= bound).all(), seed
            _one_box(tree, instance)
        assert tree.cutoff == costs.min(initial=1e4 + 1) - 1, seed


@pytest.mark.parametrize(("kind", "cuts"), [("pip", False), ("pkp", True)])
def test_each_boxs_dual_reaches_the_lps_value(kind, cuts):
    for seed in range(4 * THOROUGHNESS):
        instance = _generated(seed, kind, 20, 8)
        tree = _tree(instance, 1e5, cuts)
        for _ in range(25):
            boxes = _open_boxes(tree)
            if not boxes:
                break
            in_hand = tree.stage != trees._EMPTY
            box, cutoff = boxes[-1 if in_hand else 0][0].copy(), tree.cutoff
            if in_hand or boxes[0][1] <= cutoff:
                _one_box(tree, instance, 1e-3)
                value = _lp_value(instance, box)
                assert min(tree.dual.bound, cutoff) == pytest.approx(min(value, cutoff)), seed


def test_the_first_bound_and_reduced_costs_hold_in_exact_arithmetic():
    exactly = np.vectorize(Fraction, otypes=[object])
    for seed in range(40 * THOROUGHNESS):
        base = _generated(seed, "pip", 6, 2)
        # Large costs that the multipliers nearly cancel.
        costs = base.costs / 7 - 10.0 ** (seed % 10) * base.uses.sum(axis=1)
        search = Search(
            SeparableInstance(base.owners, base.values, costs, base.uses, base.limits), _run()
        )
        if search.begin():
            root = search.root
            totals = exactly(root.costs) + exactly(root.multipliers) @ exactly(root.uses)
            least = np.minimum.reduceat(totals, root.starts[:-1])
            bound = least.sum() - exactly(root.multipliers) @ exactly(root.limits)
            bounds = Fraction(root.settled_cost) + bound + totals - least[root.owners]
            assert (exactly(root.bound + root.reduced) <= bounds).all(), seed


@pytest.mark.parametrize("name", [LEVEL_CUT, DOMAIN_CUT])
def test_every_setting_against_brute_force(name):
    cases = [solved_case("separable", seed) for seed in range(200 * THOROUGHNESS)]
    assert 10 < sum(optimum is None for _, optimum in cases) < len(cases) / 2
    for seed in range(36 * THOROUGHNESS):
        kind = "pip" if name == LEVEL_CUT else "pkp"
        instance = _generated(seed, kind, 6, 1 + seed % 5, whole=seed % 7 < 3)
        costs = all_solutions(instance)[1]
        cases.append((instance, costs.min() if costs.size else None))
    for seed, (instance, optimum) in enumerate(cases):
        params = {"elimination": seed % 2 == 0, "tabu_iterations": seed // 2 % 2 * 5}
        if name == LEVEL_CUT:
            # The polynomials have thousands of levels.
            slow = EVERY_ROUND if instance.costs.size < 30 else {"table_limit": 10**7}
            params |= ({}, {"table_limit": 0}, slow)[seed // 4 % 3]
        else:
            params["division"] = ("cuts", "halves")[seed // 4 % 2]
        if not get_algorithm(name).refusal(instance):
            # With no room for waiting boxes, the tree turns depth first.
            run = Inline(name, instance, memory_limit=1 if seed % 5 == 0 else None, **params)
            assert_sound(run, instance, optimum, True, seed)


@pytest.mark.parametrize(
    ("name", "kind", "variables", "rows"),
    [(LEVEL_CUT, "pip", 20, 8), (DOMAIN_CUT, "pkp", 10, 14), (DOMAIN_CUT, "pkp", 100, 1)],
)
def test_deeper_trees_against_highs(name, kind, variables, rows):
    for seed in range(2 * THOROUGHNESS):
        instance = _generated(seed, kind, variables, rows)
        optimum = Inline("highs", instance).primal
        for params in ({}, {"tabu_iterations": 0}):
            assert_sound(Inline(name, instance, **params), instance, optimum, True, seed)


def test_a_box_that_finds_no_room_keeps_the_bound_down(monkeypatch):
    monkeypatch.setattr(trees, "_STACK_BYTES", 0)
    instance = _generated(0, "pip", 20, 8)
    run = Inline(LEVEL_CUT, instance, memory_limit=1, tabu_iterations=0)
    assert run.status != "optimal"
    assert_sound(run, instance, Inline("highs", instance).primal, False)


@pytest.mark.parametrize("name", [LEVEL_CUT, DOMAIN_CUT])
@pytest.mark.parametrize(
    ("uses", "limit", "optimum"),
    [
        ((0.1, 0.2), 0.3, -3),
        ((0.1, 0.2), 0.3 - 1e-11, -2),
        ((1e-200, 2e-200), 2.5e-200, -2),
        ((4e14, 4e14 + 1), 8e14, -2),
    ],
)
def test_the_methods_draw_the_line_where_the_check_does(name, uses, limit, optimum):
    table = [[0], [uses[0]], [0], [uses[1]]]
    instance = SeparableInstance("xxyy", [0, 1, 0, 1], [0, -1, 0, -2], table, [limit])
    assert_sound(Inline(name, instance, **PLAIN), instance, optimum, True)
