"""The master problem and the converged dual value, against HiGHS."""

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from boundbench.algorithms.common import ascent as dual
from boundbench.algorithms.common.simplex_qp import new_simplex_qp, solve_qp


def _qp_by_highs(gram, linear):
    size = linear.size
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size), linear)
    highs.addRow(1, 1, size, np.arange(size), np.ones(size))
    columns, rows = np.triu_indices(size)
    starts = np.searchsorted(columns, np.arange(size + 1))
    highs.passHessian(size, rows.size, 1, starts, rows, gram[rows, columns])
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", range(12))
def test_the_warm_started_qp_as_cuts_arrive(seed):
    """With more cuts than dimensions, and so with dependent and repeated ones."""
    rng = np.random.default_rng(seed)
    gradients = rng.integers(-1, 3, (14, 2 + seed)).astype(float)
    qp = new_simplex_qp(14)
    qp.gram[:], qp.errors[:] = gradients @ gradients.T, rng.random(14) * (rng.random(14) < 0.7)
    for count in range(1, 15):
        qp.count, scale = count, rng.choice([0.1, 1, 10])
        solve_qp(qp, scale, 0.0)
        weights = np.bincount(qp.active[: qp.num_active], qp.weights[: qp.num_active], count)
        gram, linear = qp.gram[:count, :count], scale * qp.errors[:count]
        assert weights.min() >= -1e-12
        assert weights.sum() == pytest.approx(1)
        value = weights @ gram @ weights / 2 + linear @ weights
        assert value == pytest.approx(_qp_by_highs(gram, linear), abs=1e-6)


def _planes(seed, nonnegative=False):
    """f(x) = min(constants + slopes @ x), and its maximum."""
    rng = np.random.default_rng(seed)
    slopes = np.vstack([rng.integers(-2, 3, (60, 8)), np.eye(8), -np.eye(8)])
    constants = rng.uniform(0, 10, len(slopes)) + slopes @ rng.normal(0, 2, 8)
    bounds = [(0 if nonnegative else None, None)] * 8 + [(None, None)]
    rows = np.column_stack([-slopes, np.ones(len(slopes))])
    return constants, slopes, -linprog([0] * 8 + [-1], rows, constants, bounds=bounds).fun


def _climb(ascent, constants, slopes, steps, cutoff=np.inf, preloaded=()):
    dual.begin_ascent(ascent, 8, cutoff, 5.0, 1e-9)
    for plane in preloaded:
        ascent.gradient[:] = slopes[plane]
        dual.preload_cut(ascent, constants[plane] + slopes[plane] @ ascent.trial)
    state = dual.CLIMBING
    while state == dual.CLIMBING and ascent.iterations < steps:
        values = constants + slopes @ ascent.trial
        ascent.gradient[:] = slopes[values.argmin()]
        state = dual.ascend(ascent, values.min())
    assert ascent.best_value == (constants + slopes @ ascent.best).min()
    return state


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("method", "cuts", "tolerance"),
    [("bundle", 100, 1e-6), ("bundle", 6, 0.1), ("subgradient", 0, 0.3)],
)
def test_the_ascent_reaches_the_lp_value(seed, method, cuts, tolerance):
    constants, slopes, optimum = _planes(seed)
    ascent = dual.new_ascent(method, 8, cuts)
    _climb(ascent, constants, slopes, 400)
    assert optimum - tolerance <= ascent.best_value <= optimum + 1e-9


def test_subgradient_steps_respect_signs():
    constants, slopes, optimum = _planes(0, nonnegative=True)
    ascent = dual.new_ascent("subgradient", 8)
    ascent.nonnegative_from = 0
    _climb(ascent, constants, slopes, 400)
    assert ascent.best.min() >= 0
    assert optimum - 0.3 <= ascent.best_value <= optimum + 1e-9


def test_a_cutoff_and_preloaded_cuts_save_steps():
    constants, slopes, optimum = _planes(1)
    plain, cut_off, preloaded, overfull = (
        dual.new_ascent("bundle", 8, n) for n in (99, 99, 99, 30)
    )
    assert _climb(plain, constants, slopes, 400) == dual.CONVERGED
    assert _climb(cut_off, constants, slopes, 400, cutoff=optimum - 1) == dual.CUT_OFF
    for ascent in (preloaded, overfull):
        _climb(ascent, constants, slopes, 400, preloaded=range(len(slopes)))
        assert ascent.best_value == pytest.approx(optimum, abs=1e-6)
    assert max(cut_off.iterations, preloaded.iterations) < plain.iterations
