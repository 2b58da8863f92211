"""Presolve, cuts, reduced-cost fixing and diving: none may lose a solution that the check accepts."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

import highspy
import numpy as np
import pytest
from scipy.sparse import csc_array

from boundbench.algorithms.common.highs_model import new_highs, set_options
from boundbench.algorithms.mip.cuts.covers import lifted_cover
from boundbench.algorithms.mip.cuts.gomory import Rounding
from boundbench.algorithms.mip.cuts.rounds import Kinds, add_cuts
from boundbench.algorithms.mip.implications import tolerant
from boundbench.algorithms.mip.linear import Lp
from boundbench.algorithms.mip.presolve import presolved
from boundbench.algorithms.mip.program import Program
from boundbench.algorithms.mip.reduced_costs import RootCosts
from boundbench.problems import MipModel, family_names, generate_instances
from boundbench.problems.mip import MipInstance
from boundbench.problems.mip.tolerances import FEASIBILITY_TOLERANCE
from boundbench.problems.reading.model_files import parse_model
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import ALL_SWITCHES, DATA, NO_SWITCHES, THOROUGHNESS, Inline, needs_data

NAME = "mip/branch_and_bound"
SEEDS = range(120 * THOROUGHNESS)


@cache
def _awkward(seed):
    """Odd seeds have continuous columns. Rows are scaled, and some sides hold only by the tolerance."""
    rng = np.random.default_rng(seed)
    continuous, general = 3 * (seed % 2), 2 * (seed % 3 == 0)
    binary = (5 if continuous else 9) - general
    count = binary + general + continuous
    integer = np.arange(count) < binary + general
    lower = np.repeat([0.0, -1.0, 0.0], [binary, general, continuous])
    upper = np.repeat([1.0, 2.0, 6.5], [binary, general, continuous])
    point = rng.integers(lower, np.floor(upper) + 1) * (rng.random(count) < 0.6)
    matrix = rng.integers(-6, 20, (4, count)) * (rng.random((4, count)) < 0.7)
    sides = matrix @ point + rng.integers(0, 12, 4) - 14 * (seed % 11 == 0)
    for _ in range(rng.integers(8)):
        pair, row = rng.permutation(binary)[:2], np.zeros(count)
        row[pair] = 1, rng.choice([1, 1, 1, -1])
        matrix, sides = (
            np.vstack([matrix, row]),
            np.append(sides, max(row @ point, row[pair[1]] > 0)),
        )
    if continuous:
        row = np.zeros(count)
        row[[0, -1]] = -rng.choice([7, 50, 1000]), 1
        matrix, sides = np.vstack([matrix, row]), np.append(sides, 0)
        upper[-1], lower[-2] = np.inf, rng.choice([0, -2.25, -np.inf])
    scales = rng.choice([1, 1, 1, -1, 0.1, -1 / 3, 1e3], sides.size)
    below = np.where(rng.random(sides.size) < 0.15, np.minimum(matrix @ point, sides), -np.inf)
    ends = np.sort([below * scales, sides * scales], axis=0)
    ends += rng.choice([0, 0, 0, 1.5e-6], sides.size) * [[1], [-1]] * (ends[0] < ends[1])
    costs = -rng.integers(0, 20, count) * 1.0
    matrix = csc_array(matrix * scales[:, None])
    return MipInstance(MipModel("min", costs, matrix, *ends, lower, upper, integer))


def _program(instance):
    return Program(instance, ClockedRun(lambda _: False, 0, 1e9))


def _whole_parts(model):
    ends = zip(model.lower[model.integer], model.upper[model.integer], strict=True)
    return np.array(list(product(*(np.arange(low, high + 1) for low, high in ends))))


def _accepted(model):
    """All solutions of a model without continuous columns."""
    points = _whole_parts(model)
    rows = points @ model.matrix.T
    excess = np.maximum(model.row_lower - rows, rows - model.row_upper)
    return points[(excess <= FEASIBILITY_TOLERANCE).all(axis=1)]


def _assert_valid(instance, matrix, sides, case):
    """`matrix @ x <= sides` for all solutions: in exact arithmetic, or by an LP for each whole part."""
    model = instance.mip_model()
    if model.integer.all():
        points = _accepted(model)
        for point, row in zip(*np.nonzero(points @ matrix.T > sides - 1e-6), strict=True):
            terms = (
                Fraction(a) * int(x) for a, x in zip(matrix[row], points[point], strict=True) if x
            )
            assert sum(terms) <= Fraction(sides[row]), case
        return
    wide = FEASIBILITY_TOLERANCE
    sides_of_rows = {"row_lower": model.row_lower - wide, "row_upper": model.row_upper + wide}
    model = replace(model, lower=model.lower - wide, upper=model.upper + wide, **sides_of_rows)
    highs, parts = new_highs(model, 0, relaxed=True), _whole_parts(instance.mip_model())
    set_options(
        highs, presolve="off", primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10
    )
    columns, count = np.arange(model.costs.size, dtype=np.int32), parts.shape[1]
    for part in parts:
        highs.changeColsBounds(count, columns[:count], part, part)
        for row, side in zip(matrix, sides, strict=True):
            highs.changeColsCost(columns.size, columns, -row)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                break
            assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, case
            assert -highs.getObjectiveValue() <= side + 1e-9 * np.abs(row).max(initial=1), case


def _root_cuts(instance, kinds):
    """Those of all rounds, and the bounds before and after."""
    program, added = _program(instance), []
    lp, limits = Lp(program), (program.model.lower, program.model.upper)
    add_rows = lp.simplex.add_rows
    lp.simplex.add_rows = lambda *rows: (added.append(rows), add_rows(*rows))
    before = lp.solve(*limits)
    after = add_cuts(program, lp, kinds, before, *limits)
    return added, before.bound, after.bound


@pytest.mark.parametrize("kind", [*Kinds._fields, "all"])
def test_cuts_are_found_and_hold_for_every_solution(kind):
    kinds, raised = Kinds(*(kind in (each, "all") for each in Kinds._fields)), [0, 0]
    for seed in SEEDS:
        added, before, after = _root_cuts(_awkward(seed), kinds)
        if added:
            matrix = np.vstack([rows.toarray() for rows, _ in added])
            _assert_valid(
                _awkward(seed), matrix, np.concatenate([sides for _, sides in added]), seed
            )
        raised[seed % 2] += after > before + 1e-3
    assert min(raised) > len(SEEDS) / 30


def test_a_rounded_sum_of_rows_holds_for_any_multipliers_and_is_well_scaled():
    found = 0
    for seed in SEEDS:
        rng, model = np.random.default_rng(seed), tolerant(_program(_awkward(seed)).model)
        rounding = Rounding(model, rng.uniform(-1, 3, model.costs.size))
        shape = 6, model.row_lower.size
        multipliers = rng.normal(size=shape) * 10.0 ** rng.choice([-12, -7, -2, -1, 0, 0, 3], shape)
        cuts = [
            cut for each in multipliers * (rng.random(shape) < 0.5) if (cut := rounding.cut(each))
        ]
        matrix = np.zeros((len(cuts), model.costs.size))
        for row, cut in zip(matrix, cuts, strict=True):
            row[cut.columns] = cut.coefficients
            assert 0.5e-6 < np.abs(cut.coefficients).min() <= np.abs(cut.coefficients).max() < 2
        _assert_valid(_awkward(seed), matrix, np.array([cut.side for cut in cuts]), seed)
        found += len(cuts)
    assert found > 2 * len(SEEDS)


def test_lifted_covers_hold_and_no_coefficient_could_be_larger():
    points, found = np.array(list(product((0, 1), repeat=8))), 0
    for seed in range(400 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        weights, point = rng.integers(1, 30, 8) * 1.0, rng.uniform(-0.5, 1.5, 8).clip(0, 1)
        capacity = max(np.ceil(weights @ point), weights.max())
        if cut := lifted_cover(weights, capacity, point, np.argsort(-point)):
            fitting, (coefficients, limit) = points[points @ weights <= capacity], cut
            assert (fitting @ coefficients).max() == limit < point @ coefficients, seed
            assert fitting[fitting @ coefficients == limit].any(axis=0).all(), seed
            found += 1
    assert found > 100 * THOROUGHNESS


def _parsed(text):
    return MipInstance(parse_model(f"{text}\nend\n", "lp"))


@pytest.mark.parametrize(
    ("kinds", "text", "bounds"),
    [
        ((1, 0, 0), "max\n x + y + z\nst\n 5 x + 6 y + 7 z <= 10\nbinary\n x y z", (11 / 6, 1)),
        (
            (0, 1, 0),
            "max\n x + y + z\nst\n x + y <= 1\n y + z <= 1\n x + z <= 1\nbinary\n x y z",
            (1.5, 1),
        ),
        ((0, 0, 1), "max\n y\nst\n 3 x + 2 y <= 6\n -3 x + 2 y <= 0\ngeneral\n x y", (1.5, 1)),
        ((0, 0, 1), "max\n x - 2 s\nst\n x - s <= 2.25\ngeneral\n x", (2.25, 2)),
    ],
)
def test_cuts_close_the_gap_of_a_simple_model(kinds, text, bounds):
    _, before, after = _root_cuts(_parsed(text), Kinds(*kinds))
    assert (-before, -after) == pytest.approx(bounds, abs=1e-4)


def test_presolve_keeps_every_solution_and_admits_no_other():
    seen = {"infeasible": 0, "rows": 0, "bounds": 0, "coefficients": 0}
    for seed in SEEDS:
        instance = _awkward(seed)
        old, new = _program(instance).model, presolved(_program(instance))
        if new is None:
            _assert_valid(instance, np.zeros((1, old.costs.size)), np.array([-1.0]), seed)
            seen["infeasible"] += 1
            continue
        wide = tolerant(new)
        matrix = np.vstack([wide.matrix.toarray(), np.eye(old.costs.size)])
        sides = np.concatenate([wide.row_upper, wide.upper, -wide.row_lower, -wide.lower])
        matrix, is_finite = np.vstack([matrix, -matrix]), np.isfinite(sides)
        _assert_valid(instance, matrix[is_finite], sides[is_finite], seed)
        if new.integer.all():
            points = _whole_parts(new)
            rows = points @ new.matrix.T
            is_kept = ((new.row_lower - 1e-9 <= rows) & (rows <= new.row_upper + 1e-9)).all(axis=1)
            assert is_kept.sum() == len(_accepted(instance.mip_model())), seed
        seen["rows"] += new.row_lower.size < old.row_lower.size
        seen["bounds"] += (new.upper < old.upper).any()
        seen["coefficients"] += not np.isin(new.matrix.data, old.matrix.data).all()
    assert min(seen.values()) > 0, seen


def test_each_step_of_presolve_on_a_simple_model():
    def model(rows):
        return presolved(_program(_parsed(f"max\n x + y + z + s\nst\n {rows}\nbinary\n x y z")))

    assert model("x + y >= 3") is None
    assert model("x + y = 1\n y + z = 1\n x + z = 1") is None
    assert model("x + y <= 2\n x + z <= 1").matrix.toarray().tolist() == [[1, 0, 1, 0]]
    assert model("x + y <= 1\n x - y <= 0").upper[:3].tolist() == [0, 1, 1]
    reduced = model("5 x + 3 y + 3 z <= 9")
    assert (reduced.matrix.data.tolist(), reduced.row_upper.tolist()) == ([2, 2, 2], [4])
    charged = model("s - 1000 x <= 0\n s + y <= 8")
    assert (charged.upper[3], charged.matrix[0, 0]) == pytest.approx((8, -8))


def test_the_roots_reduced_costs_keep_every_better_solution():
    fixed = 0
    for seed in SEEDS[::2]:
        program = _program(_awkward(seed))
        model, points = program.model, _accepted(_awkward(seed).mip_model())
        root = RootCosts(
            program, Lp(program).solve(model.lower, model.upper), model.lower, model.upper
        )
        for point in points[np.argsort(-points @ model.costs)][-6:]:
            program.offer(point)
            lower, upper = model.lower.copy(), model.upper.copy()
            is_open, better = (
                root.tighten(lower, upper),
                points[points @ model.costs <= program.cutoff],
            )
            assert is_open or not better.size, seed
            assert ((lower <= better) & (better <= upper)).all(), seed
            fixed += better.size and (upper - lower < model.upper - model.lower).any()
    assert fixed > len(SEEDS) / 4


def test_diving_finds_solutions_at_the_root():
    for kind in ("knapsack", "mixed"):
        instance = generate_instances("mip", {"type": kind, "rows": 8, "columns": 40})[0].instance
        assert Inline(NAME, instance, node_limit=1, **NO_SWITCHES).primal is None
        assert (
            Inline(NAME, instance, node_limit=1, **NO_SWITCHES | {"diving": True}).primal
            is not None
        )


@pytest.mark.parametrize(
    "switches", [*({name: True} for name in ALL_SWITCHES), ALL_SWITCHES], ids=" ".join
)
def test_each_switch_against_brute_force(switches):
    switches = NO_SWITCHES | switches
    for seed in range(140 * THOROUGHNESS):
        instance, optimum = solved_case("mip", seed)
        run = Inline(NAME, instance, **switches)
        assert_sound(run, instance, optimum, True, seed)
    for seed in SEEDS[::2]:
        model = _awkward(seed).mip_model()
        optimum = min(_accepted(model) @ model.costs, default=None)
        assert_sound(Inline(NAME, _awkward(seed), **switches), _awkward(seed), optimum, True, seed)


@pytest.mark.parametrize("problem", family_names())
def test_all_switches_on_each_familys_model(problem):
    for seed in range(6 * THOROUGHNESS):
        instance, optimum = solved_case(problem, seed)
        if instance.has_mip_model:
            assert_sound(Inline(NAME, instance, **ALL_SWITCHES), instance, optimum, True, seed)


def test_deeper_trees_agree_with_the_plain_search_and_are_smaller():
    nodes = np.zeros(2)
    for seed in range(6 * THOROUGHNESS):
        recipe = {"type": ("binary", "mixed")[seed % 2], "rows": 12, "columns": 24}
        instance = generate_instances("mip", recipe, seed=seed)[0].instance
        plain, full = Inline(NAME, instance, **NO_SWITCHES), Inline(NAME, instance, **ALL_SWITCHES)
        assert_sound(full, instance, plain.primal, True, seed)
        nodes += plain.counters["nodes"], full.counters["nodes"]
    assert nodes[1] < nodes[0]
    assert Inline(NAME, instance, **ALL_SWITCHES).reports == full.reports


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("p0033", 3089), ("egout", 568.1007)])
def test_miplib_optima(name, optimum):
    instance = MipInstance(parse_model((DATA / f"mip/miplib3/{name}.mps").read_text(), "mps"))
    assert_sound(Inline(NAME, instance, **ALL_SWITCHES), instance, optimum, True)
