"""The decomposition methods, against brute force and against the hulls that brute force gives."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.mip.decomposition import blocks as block_solvers
from boundbench.algorithms.mip.decomposition import outer, sides
from boundbench.problems import (
    Block,
    Cut,
    Decomposition,
    InputError,
    MipModel,
    generate_instances,
    get_family,
    load_instance,
)
from boundbench.problems.gap import GapInstance
from boundbench.problems.mip import MipInstance
from boundbench.problems.mip.brute_force import all_solutions
from tests.oracles import assert_sound
from tests.support import DATA, ROOT, THOROUGHNESS, Inline, needs_data

PLAIN = ["mip/cutting_planes", "mip/dantzig_wolfe", "mip/lagrangian"]
WITH_CUTS = ["mip/price_and_cut", "mip/relax_and_cut", "mip/decompose_and_cut"]
EXACT = "mip/branch_and_price"
SEEDS = range(60 * THOROUGHNESS)
FAR = 70.0
"""Beyond the last vertex of any block below."""


def _model(costs, matrix, row_lower, row_upper, lower, upper, integer=True, sense="min"):
    costs, *ends = (np.array(a, float) for a in (costs, row_lower, row_upper, lower, upper))
    matrix = csc_array(np.array(matrix, float))
    return MipModel(sense, costs, matrix, *ends, np.broadcast_to(integer, costs.shape))


def _example():
    """The chapter's example 4.1, whose columns are free."""
    rows = [(7, -1), (0, 1), (-1, 1), (-4, -1), (0, -1), (0.2, -1)]
    rows += [(-1, -1), (-0.4, 1), (1, 1), (3, 1), (0.25, -1)]
    sides = [13, 1, -3, -27, -5, -4, -8, 0.3, 4.5, 9.5, -3]
    return MipInstance(
        _model([1, 0], rows, sides, [np.inf] * 11, [-np.inf] * 2, [np.inf] * 2), [range(6)]
    )


@pytest.mark.parametrize("name", [*PLAIN, *WITH_CUTS])
def test_example_4_1(name):
    run = Inline(name, _example())
    assert run.counters["lp_bound"] == pytest.approx(2.25, abs=1e-5)
    assert run.counters["root_bound"] == pytest.approx(29 / 12 if name in PLAIN else 3, abs=1e-5)
    assert run.bounds == [3]


def test_example_4_1_is_solved():
    run = Inline(EXACT, _example())
    assert (run.status, run.primal) == ("optimal", 3)


@cache
def _case(seed):
    """An instance, and the same with bounds in the place of the side row that may hold in one column.

    Column 0 may be continuous, and column 1 shared. The last may be in no block.
    """
    rng = np.random.default_rng(seed)
    is_binary, count = seed % 3 == 0, rng.integers(1, 4)
    width = 2 * count + rng.integers(1, 3) + 3 * is_binary
    owners = rng.permutation(np.arange(width) % count)
    owners[-1] = -1 if seed % 2 else owners[-1]
    homes = [b for b in range(count) for _ in range(1 if is_binary else rng.integers(1, 3))]
    masks = np.array([owners == b for b in homes] + [rng.random(width) < 0.8 for _ in range(2)])
    masks[:, 1] |= seed % 4 == 1
    matrix = rng.choice([-7, -4, -2, 2, 3, 5, 6, 9], masks.shape) * masks
    lower = np.zeros(width) if is_binary else rng.integers(-1, 1, width) * 1.0
    upper = lower + (1 if is_binary else rng.integers(1, 3, width))
    activity = matrix @ rng.integers(lower, upper + 1) - 6.0 * (rng.random(len(masks)) < 0.06)
    row_upper = activity + rng.integers(0, 4, len(masks))
    row_lower = np.where(rng.random(len(masks)) < 0.2, activity, -np.inf)
    costs = rng.integers(-9, 10, width) + (seed % 7 == 2) * rng.random(width)
    integer = np.arange(width) >= (seed % 5 in (1, 2))
    boxed = _model(costs, matrix, row_lower, row_upper, lower, upper, integer)
    model = boxed = replace(
        boxed, sense=rng.choice(["min", "max"]), offset=rng.choice([0, 4, -2.5])
    )
    if seed % 5 in (2, 3):
        column = rng.choice([0, 1, width - 1])
        sides = np.append(row_lower, lower[column]), np.append(row_upper, upper[column])
        lower[column], upper[column] = rng.choice([lower[column], -np.inf]), np.inf
        rows = np.vstack([matrix, np.eye(width)[column]])
        model = replace(
            _model(costs, rows, *sides, lower, upper, integer),
            sense=boxed.sense,
            offset=boxed.offset,
        )
    return MipInstance(model, [np.flatnonzero(np.equal(homes, b)) for b in range(count)]), boxed


def _extreme_points(model):
    """With a continuous column at both of its ends."""
    first = np.eye(model.costs.size)[0]
    return np.vstack([all_solutions(replace(model, costs=s * first))[0] for s in (1, -1)])


def _optimum(seed):
    instance, boxed = _case(seed)
    values, sign = all_solutions(boxed)[1], instance.objective.sign
    return float(sign * (sign * values).min()) if values.size else None


@cache
def _hull_bound(seed):
    """The LP in which each block's columns are a combination of all its points and rays."""
    instance, _ = _case(seed)
    model, links, weights = instance.mip_model(), [], []
    matrix, unit = model.matrix.toarray(), np.eye(model.costs.size)
    for block in instance.mip_decomposition().blocks:
        rows, inside = matrix[block.rows], matrix[block.rows].any(axis=0)
        sides = model.row_lower[block.rows], model.row_upper[block.rows]
        ends = (np.clip(end, -FAR, FAR) * inside for end in (model.lower, model.upper))
        points = _extreme_points(_model(model.costs, rows, *sides, *ends, model.integer))
        if not len(points):
            return None
        rays = [*unit[np.isinf(model.upper) & inside], *-unit[np.isinf(model.lower) & inside]]
        rays = [
            r for r in rays if np.isinf(np.where(rows @ r > 0, *sides[::-1]))[rows @ r != 0].all()
        ]
        members = np.array([*points, *rays])[:, inside]
        weights.append(np.vstack([members.T, np.arange(len(members)) < len(points)]))
        links.append(np.vstack([-unit[inside], 0 * unit[0]]))
    sums = np.concatenate([np.arange(len(each)) == len(each) - 1 for each in links])
    combined = np.hstack([np.vstack(links), block_diag(*weights)])
    more, sign = (0, combined.shape[1] - len(unit)), instance.objective.sign
    best = milp(
        np.pad(sign * model.costs, more),
        bounds=Bounds(np.pad(model.lower, more), np.pad(model.upper, more, constant_values=np.inf)),
        constraints=[
            LinearConstraint(combined, sums, sums),
            LinearConstraint(np.pad(matrix, ((0, 0), more)), model.row_lower, model.row_upper),
        ],
    )
    return None if best.x is None else sign * best.fun + model.offset


def test_the_cases_include_the_awkward_kinds():
    kinds = [(_optimum(seed) is None, _hull_bound(seed) is None) for seed in SEEDS]
    assert {(False, False), (True, True)} <= set(kinds)
    gaps = [abs(_optimum(s) - _hull_bound(s)) > 0.01 for s in SEEDS if _optimum(s) is not None]
    assert sum(gaps) > 10


@pytest.mark.parametrize("name", [*PLAIN, *WITH_CUTS])
def test_bounds_reach_that_of_the_hulls_and_cuts_keep_every_solution(name, monkeypatch):
    cuts, add, count = [], sides.rows_of, 0
    for module in (sides, outer):
        monkeypatch.setattr(module, "rows_of", lambda new, n: cuts.extend(new) or add(new, n))
    for seed in SEEDS:
        (instance, boxed), hull, optimum = _case(seed), _hull_bound(seed), _optimum(seed)
        cuts.clear()
        run, sign = Inline(name, instance, iterations=300), instance.objective.sign
        assert_sound(run, instance, optimum, False, seed)
        for cut in cuts:
            points = _extreme_points(boxed)[:, cut.columns]
            assert (points @ cut.coefficients <= cut.upper + 1e-9).all(), seed
        count += len(cuts)
        if hull is None:
            assert run.status == "infeasible", seed
        elif run.status not in ("optimal", "infeasible"):
            gain = sign * (run.counters["root_bound"] - hull)
            assert -1e-3 < gain < (1e-6 if name in PLAIN else np.inf), seed
    assert (count > 20) == ("cut" in name)


@pytest.mark.parametrize(
    ("params", "most_listed"),
    [({}, 4096), ({"branching": "most_fractional", "smoothing": 0}, 1)],
    ids=["listed", "highs"],
)
def test_branch_and_price_is_exact(params, most_listed, monkeypatch):
    monkeypatch.setattr(block_solvers, "_MOST_LISTED", most_listed)
    for seed in SEEDS:
        instance, _ = _case(seed)
        assert_sound(Inline(EXACT, instance, **params), instance, _optimum(seed), True, seed)


@pytest.mark.parametrize("name", ["mip/cutting_planes", "mip/decompose_and_cut"])
def test_cuts_that_empty_the_lp_after_earlier_rounds(name):
    assert Inline(name, _case(166)[0], iterations=300).status == "infeasible"


def test_subgradient_steps_give_sound_bounds():
    for seed in SEEDS[::3]:
        instance, _ = _case(seed + seed % 2)
        run = Inline("mip/lagrangian", instance, dual="subgradient", iterations=40)
        assert_sound(run, instance, _optimum(seed + seed % 2), False, seed)


@pytest.mark.parametrize("name", [*PLAIN, *WITH_CUTS, EXACT])
def test_infeasibility_that_the_lp_does_not_show(name):
    box = [0, 0], [1, 1]
    no_block_point = _model([1, 1], [[2, 2]], [1], [1], *box)
    no_master_point = _model([1, 1], [[2, 2], [1, 1]], [-np.inf, 1.25], [3, np.inf], *box)
    for model in (no_block_point, no_master_point):
        assert Inline(name, MipInstance(model, [[0]])).status == "infeasible"


def test_a_master_without_a_point_is_proved_so_though_costs_have_no_ceiling():
    rows, sides = [[2, 2, 0], [1, 1, 0], [1, 0, 1]], ([-np.inf, 1.25, 0], [3, np.inf, np.inf])
    model = _model([1, 1, 1], rows, *sides, [0, 0, 0], [1, 1, np.inf])
    assert Inline("mip/dantzig_wolfe", MipInstance(model, [[0]])).status == "infeasible"


def test_an_unbounded_model_gets_a_solution_and_no_bound():
    model = _model([-1, 0], [[2, -2], [1, 1]], [-1, 3], [1, np.inf], [0, 0], [np.inf] * 2)
    run = Inline(EXACT, MipInstance(model, [[0]]))
    assert run.status == "unbounded"
    assert "root_bound" not in run.counters


def test_a_knapsack_too_hard_for_the_kernel_goes_to_highs(monkeypatch):
    instance, new = (
        generate_instances("gap", {"type": "d", "jobs": 12}, seed=1)[0].instance,
        (block_solvers.new_knapsack),
    )
    expected = Inline("mip/dantzig_wolfe", instance).counters["root_bound"]
    monkeypatch.setattr(block_solvers, "new_knapsack", lambda items, cells: new(items, 0, 1))
    assert Inline("mip/dantzig_wolfe", instance).counters["root_bound"] == pytest.approx(expected)


def _compare_with_posta(instance):
    """Costs in small steps keep the rounding of bounds from hiding a difference."""
    noise = np.random.default_rng(0).random(instance.costs.shape) / 1000
    for costs in (instance.costs, instance.costs + noise):
        changed = GapInstance(costs, instance.uses, instance.capacities)
        root = Inline("gap/posta", changed, node_limit=1, heuristic_share=0)
        for name in ("mip/dantzig_wolfe", "mip/lagrangian"):
            run = Inline(name, changed)
            assert run.bounds[-1] == pytest.approx(root.bounds[-1], abs=0.02), name
            assert run.counters["root_bound"] > run.counters["lp_bound"] + 0.5


@pytest.mark.parametrize("kind", "cde")
def test_the_bounds_on_gap_are_the_root_of_posta(kind):
    _compare_with_posta(generate_instances("gap", {"type": kind, "jobs": 30})[0].instance)


@needs_data
def test_the_bounds_on_a_public_gap_are_the_root_of_posta():
    _compare_with_posta(load_instance(DATA / "gap/yagiura/c05100", "gap").instance)


def test_the_objections():
    refusal = get_algorithm("mip/lagrangian").refusal
    assert "NAME.dec beside the model" in refusal(generate_instances("mip")[0].instance)
    assert "ufl problems declare no" in refusal(generate_instances("ufl")[0].instance)

    class Same(GapInstance):
        pass

    class Other(GapInstance):
        def mip_model(self):
            return super().mip_model()

    assert refusal(Same([[1]], [[1]], [1])) is None
    assert "declare no" in refusal(Other([[1]], [[1]], [1]))


@cache
def _three_index():
    return get_family(f"{ROOT}/examples/three_index_assignment/three_index.py:FAMILY")


def _declaring(declare, n=7):
    """A three-index problem whose LP is fractional, with another decomposition."""
    usual = _three_index().generate(_three_index().recipe(n), np.random.RandomState(0))
    return type("Changed", (type(usual),), {"mip_decomposition": declare})(usual.costs)


@pytest.mark.parametrize("name", [*PLAIN, *WITH_CUTS, EXACT])
def test_three_index_assignment_against_brute_force(name):
    for seed in range(20 * THOROUGHNESS):
        instance, optimum = _three_index().solved_case(seed)
        assert_sound(Inline(name, instance), instance, optimum, name == EXACT, seed)


def test_its_cliques_hold_for_every_solution_and_cut_off_the_clash():
    instance, orders = _three_index().solved_case(3)[0], list(permutations(range(4)))
    solutions = np.array([16 * np.arange(4) + 4 * np.array(j) + k for j in orders for k in orders])
    clash = np.isin(np.arange(64), [0, 5, 26, 47]) * 1.0
    cuts = [*instance.cliques_of_clashes(clash), *instance.violated_stars(clash)]
    assert {len(cut.columns) for cut in cuts} == {4, 10}
    for cut in cuts:
        assert np.isin(solutions, cut.columns).sum(axis=1).max() == 1
        assert clash[cut.columns].sum() == 2


def test_its_cliques_raise_the_bound_where_the_block_alone_cannot():
    family = _three_index()
    instances = [family.generate(family.recipe(7), np.random.RandomState(s)) for s in range(4)]
    gains = {}
    for name in [*PLAIN, *WITH_CUTS]:
        counters = [Inline(name, instance).counters for instance in instances]
        gains[name] = sum(each["root_bound"] - each["lp_bound"] for each in counters)
    assert gains["mip/dantzig_wolfe"] == pytest.approx(0, abs=1e-6)
    assert gains["mip/lagrangian"] == pytest.approx(0, abs=1e-6)
    assert all(gain > 0.5 for name, gain in gains.items() if "cut" in name), gains


def _solving(solver):
    return lambda self: Decomposition([Block(range(7, 21), lambda *given: solver(self, *given))])


def _cutting(cut):
    return lambda self: Decomposition([Block(range(7, 21), self.assign)], separator=lambda _: [cut])


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (
            _solving(lambda self, costs, *_: 0 * costs),
            "outside its block: row 'r7' is 0, not 1 to 1",
        ),
        (_solving(lambda self, costs, *_: costs[:5]), "each of the model's 343 columns"),
        (_solving(lambda self, costs, *_: 0 * costs + 1 / 49), "'c0' the value 0.02.*whole number"),
        (_solving(lambda self, costs, *_: np.nan * costs), "the value nan"),
        (_solving(lambda self, costs, low, up: self.assign(-costs, low, up)), "is not exact"),
        (_solving(lambda self, c, low, up: self.assign(c, 0 * low, 0 * up + 1)), "was asked for"),
    ],
)
def test_a_faulty_solver_of_a_block_is_named(declare, message):
    with pytest.raises(InputError, match=f"The solver of block 0 .*{message}"):
        Inline(EXACT, _declaring(declare))


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (([0], [1], 1), "must give Cuts, not tuple"),
        (Cut([343], 1, 1), "indices from 0 to 342"),
        (Cut([0.5], 1, 1), "indices from 0 to 342"),
        (Cut([0, 1], [1, 1, 1], 1), "a coefficient for each column"),
        (Cut([0], np.nan, 1), "must be finite"),
    ],
)
def test_a_malformed_cut_is_refused(cut, message):
    with pytest.raises(InputError, match=message):
        Inline("mip/cutting_planes", _declaring(_cutting(cut)))


def test_a_cut_that_removes_a_known_solution_is_refused():
    class Wrong(MipInstance):
        def mip_decomposition(self):
            return Decomposition([Block([0])], whole_separator=lambda _: [Cut([0, 1], 1, 0)])

    model = _model([50, 41], [[1, 1], [3, 2]], [-np.inf] * 2, [1, 2.9], [0, 0], [1, 1], sense="max")
    with pytest.raises(InputError, match=r"cut on the columns \[0, 1\] is not valid"):
        Inline("mip/price_and_cut", Wrong(model))


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ([Block([0])], "returns a list, not a Decomposition"),
        (Decomposition([[0]]), "Block 0 is a list, not a Block"),
        (Decomposition([Block("r1")]), "must be a list of names or indices"),
        (Decomposition([Block([21])]), "the row '21', which is none of the model's 21"),
        (Decomposition([Block([True])]), "the row 'True'"),
        (Decomposition([Block([1]), Block(["r1"])]), "'r1' is in blocks 0 and 1"),
        (Decomposition([Block([])]), "no block with a row"),
    ],
)
def test_a_faulty_declaration_is_an_objection(declared, message):
    assert message in get_algorithm(EXACT).refusal(_declaring(lambda _: declared))
