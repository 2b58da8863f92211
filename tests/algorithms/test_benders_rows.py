"""State enumeration on mixed 0-1 programs: its Benders rows, in exact arithmetic, and its claims."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse import csc_array

from boundbench.algorithms.mip.benders import StateProblems, zero_one_part
from boundbench.problems import MipModel, generate_instances
from boundbench.problems.mip import MipInstance
from boundbench.problems.mip.continuous import best_completion
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound
from tests.support import THOROUGHNESS, Inline

NAME = "mip/state_enumeration"


def _mixed(seed, binaries=4, others=3):
    """With equalities, ranges, and continuous columns that are unbounded or free."""
    rng, columns = np.random.default_rng(seed), binaries + others
    rows, whole = rng.integers(1, 6), rng.permutation(columns) < binaries
    matrix = rng.integers(-9, 10, (rows, columns)) * (rng.random((rows, columns)) < 0.7)
    activity = matrix @ np.where(
        whole, rng.integers(0, 2, columns), rng.integers(0, 5, columns) / 2
    )
    row_upper = activity + rng.integers(-2, 4, rows)
    return MipModel(
        sense="min",
        costs=rng.integers(-5, 20, columns) / 3,
        matrix=csc_array(1.0 * matrix),
        row_lower=row_upper - rng.choice([0, 4, np.inf, np.inf], rows),
        row_upper=row_upper,
        lower=np.where(whole, 0, rng.choice([0, 0, 0, -1.5, -np.inf], columns)),
        upper=np.where(whole, 1, rng.choice([2, 2.5, np.inf], columns)),
        integer=whole,
    )


def _states(model):
    return np.array(list(product((0.0, 1.0), repeat=model.integer.sum())))


def _least_costs(model):
    """For each state, by an LP of its own. Infinite if it has no solution."""
    costs, columns = [], np.zeros(model.costs.size)
    for state in _states(model):
        columns[model.integer] = state
        best = best_completion(model, columns)
        costs.append(np.inf if best is None else model.costs @ best)
    return np.array(costs)


def _problems(model):
    return StateProblems(model, ClockedRun(lambda _: False, 0, 1e9))


@pytest.fixture(scope="module")
def cases():
    models = [_mixed(seed, (4, 4, 3, 1, 0)[seed % 5]) for seed in range(70 * THOROUGHNESS)]
    return [(m, _least_costs(m)) for m in models if not MipInstance(m).has_improving_ray]


def test_each_row_holds_for_every_state_and_is_tight_at_its_own(cases):
    kinds = []
    for model, costs in cases:
        problems, states, feasible = _problems(model), _states(model), costs < np.inf
        for state, cost in zip(states, costs, strict=True):
            _, row = problems.solve(state)
            assert row.bounds_the_cost == (cost < np.inf)
            claims, own = states @ row.coefficients - row.constant, state @ row.coefficients
            assert (claims <= (costs + 1e-9 if row.bounds_the_cost else 0))[feasible].all()
            assert own - row.constant > (cost - 1e-7 if row.bounds_the_cost else 0)
            kinds.append(row.bounds_the_cost)
    assert 0.2 < np.mean(kinds) < 0.8


def test_the_zero_one_part_keeps_every_state_that_has_a_solution(cases):
    dropped = 0
    for model, costs in cases:
        (part, objective), states = zero_one_part(model), _states(model)
        activities = states @ part.matrix.T
        is_kept = ((part.row_lower <= activities) & (activities <= part.row_upper)).all(axis=1)
        assert is_kept[costs < np.inf].all()
        assert (states @ objective.coefficients - objective.constant <= costs + 1e-9).all()
        dropped += (~is_kept).sum()
    assert dropped > 20


def test_every_setting_against_brute_force(cases):
    for number, (model, costs) in enumerate(cases):
        instance, optimum = MipInstance(model), costs.min() if costs.min() < np.inf else None
        for lp, rows in product(("nodes", "root"), (0, 1, 30)):
            run = Inline(NAME, instance, lp=lp, benders_rows=rows, local_search=number % 2 == 0)
            assert_sound(run, instance, optimum, True, (number, lp, rows))


def test_the_rows_save_most_states_of_a_deeper_tree():
    states = {0: 0, 30: 0}
    for seed in range(4 * THOROUGHNESS):
        recipe = {"sites": 9, "customers": 12}
        model = generate_instances("cflp", recipe, seed=seed)[0].instance.mip_model()
        instance = MipInstance(model)
        optimum = Inline("highs", instance).primal
        for rows in states:
            run = Inline(NAME, instance, lp="root", benders_rows=rows)
            assert_sound(run, instance, optimum, True, seed)
            states[rows] += run.counters["states"]
    assert states[30] < states[0] / 2


def test_a_pure_program_has_no_state_problems():
    instance = generate_instances("mip", {"type": "binary", "rows": 12, "columns": 30})[0].instance
    usual, without = Inline(NAME, instance), Inline(NAME, instance, benders_rows=0)
    assert usual.reports == without.reports
    assert usual.counters.keys() == {"nodes", "lps"}
