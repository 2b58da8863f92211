"""The parts of the heuristics for any MIP. `test_conformance` holds their claims against brute force."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csc_array

from boundbench.algorithms.common.rng import new_rng
from boundbench.algorithms.mip.program import Program
from boundbench.algorithms.mip.subproblem import Effort, solve_part
from boundbench.algorithms.mip.weighting.first_order import new_rough_lp, run_period
from boundbench.algorithms.mip.weighting.matrix import new_matrix
from boundbench.algorithms.mip.weighting.point import gain, new_point, refresh
from boundbench.algorithms.mip.weighting.propagation import construct, new_domains, open_domains
from boundbench.algorithms.mip.weighting.walk import advance, new_walk
from boundbench.problems import MipModel
from boundbench.problems.mip import MipInstance
from boundbench.runners.execution.clock import ClockedRun
from tests.support import THOROUGHNESS, Inline


def _model(seed, rows=4, columns=5):
    """Whole columns from -1 to 2, and rows of every kind around one point."""
    rng = np.random.default_rng(seed)
    matrix = (
        rng.integers(-9, 10, (rows, columns))
        * (rng.random((rows, columns)) < 0.6)
        / rng.choice([1, 4])
    )
    centre, ones = matrix @ rng.integers(-1, 3, columns), np.ones(columns)
    below, above = rng.choice([0, 0, 2, np.inf], (2, rows))
    costs = rng.integers(-9, 10, columns) * ones
    return MipModel(
        "min", costs, csc_array(matrix), centre - below, centre + above, -ones, 2 * ones, ones > 0
    )


def _is_feasible(model, points):
    rows = points @ model.matrix.T
    return ((rows >= model.row_lower) & (rows <= model.row_upper)).all(axis=-1)


def test_propagation_loses_no_solution_and_a_construction_without_conflicts_is_one():
    points, narrowed, clean = np.array(list(product(range(-1, 3), repeat=5))), 0, 0
    for seed in range(200 * THOROUGHNESS):
        model = _model(seed)
        domains, solutions = new_domains(new_matrix(model)), points[_is_feasible(model, points)]
        assert open_domains(domains)
        assert ((solutions >= domains.lower) & (solutions <= domains.upper)).all(), seed
        narrowed += (domains.upper - domains.lower < 3).any()
        assert construct(domains, np.arange(5), solutions[-1].astype(float), 10**9)
        assert domains.lower.tolist() == domains.upper.tolist() == solutions[-1].tolist(), seed
        open_domains(domains)
        construct(domains, np.arange(5), np.zeros(5), 10**9)
        if not domains.conflicts.any():
            clean += 1
            assert _is_feasible(model, domains.lower), seed
    assert min(narrowed, clean) > 40


@pytest.mark.parametrize("chain", [0, 6])
def test_the_walk_keeps_its_books_and_scores_a_move_by_its_effect(chain):
    for seed in range(30 * THOROUGHNESS):
        model = _model(seed, 8, 12)
        point = new_point(matrix := new_matrix(model))
        refresh(point)
        walk = new_walk(point, new_rng(seed))
        walk.chain = chain
        while walk.iterations < 300:
            advance(walk, 10**12, 300)
        assert not walk.improved or _is_feasible(model, walk.best)

        def penalty(values, point=point, matrix=matrix):
            rows = (
                csc_array((matrix.column_values, matrix.column_rows, matrix.column_starts), (8, 12))
                @ values
            )
            violations = np.maximum(0, np.maximum(matrix.row_lower - rows, rows - matrix.row_upper))
            return (
                point.weights @ violations + point.cost_weight * matrix.costs @ values,
                violations,
            )

        before, violations = penalty(point.values)
        assert set(point.broken.items[: point.broken.count]) == set(np.flatnonzero(violations))
        assert point.cost == pytest.approx(matrix.costs @ point.values)
        assert gain(point, 3, 2.0) == pytest.approx(
            before - penalty(point.values + 2 * np.eye(12)[3])[0]
        )


def test_relax_and_fix_follows_a_familys_blocks_and_reports_the_first_bound():
    class Backwards(MipInstance):
        def column_blocks(self):
            return [9, 1]

    # There is room for one column and a half.
    ones = np.ones(2)
    model = MipModel(
        "max",
        np.array([5.0, 7.0]),
        csc_array([[2.0, 2.0]]),
        np.array([-np.inf]),
        np.array([3.0]),
        0 * ones,
        ones,
        ones > 0,
    )
    runs = [
        Inline("mip/relax_and_fix", kind(model), window=1, blocks=2)
        for kind in (MipInstance, Backwards)
    ]
    assert [(run.primal, run.bounds[0]) for run in runs] == [(5, 8), (7, 9)]


def test_a_thrifty_construction_takes_no_column_that_covers_nothing_new():
    ones, matrix = np.ones(4), csc_array([[1.0, 1, 0, 0], [0, 1, 1, 1]])
    model = MipModel("min", ones, matrix, np.ones(2), np.full(2, np.inf), 0 * ones, ones, ones > 0)
    domains = new_domains(new_matrix(model))
    domains.thrifty = True
    open_domains(domains)
    construct(domains, np.array([0, 2, 1, 3]), ones, 10**9)
    assert domains.lower.tolist() == [1, 0, 1, 0]


def test_the_rough_lp_comes_close_to_the_optimum_within_the_domains():
    close = 0
    for seed in range(40):
        model = _model(seed)
        domains = new_domains(new_matrix(model))
        assert open_domains(domains)
        lp = new_rough_lp(domains)
        for _ in range(60):
            run_period(lp, 40)
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        optimum = milp(model.costs, constraints=rows, bounds=(domains.lower, domains.upper)).fun
        assert ((lp.values >= domains.lower) & (lp.values <= domains.upper)).all()
        close += abs(model.costs @ lp.values - optimum) < 0.01
    assert close >= 38


def test_a_subproblem_s_bound_leaves_room_for_rounding_errors():
    """It is rounded up, so a last digit too much would be a whole unit too much."""
    model = _model(0)
    program = Program(MipInstance(model), ClockedRun(lambda _: False, 0, 60.0))
    free = np.ones(model.costs.size, dtype=np.bool_)
    outcome = solve_part(program, program.model, free, 0 * model.costs, Effort(1000), 0)
    assert program.cost - 0.3 < outcome.bound < program.cost - 1e-7
