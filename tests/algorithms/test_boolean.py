"""Scores, ratings and learning, against plain definitions. Routines run as plain Python."""

import numpy as np
import pytest

from boundbench.algorithms import algorithm_names
from boundbench.algorithms.boop import construction, learning, scores, tabu_search
from boundbench.algorithms.boop.data import to_data
from boundbench.algorithms.common.rng import new_rng
from boundbench.problems import generate_instances
from boundbench.problems.boop import BoopInstance
from boundbench.problems.maxsat import MaxsatInstance
from boundbench.problems.maxsat.brute_force import optimum, small
from tests.support import Inline

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")
HEURISTICS = [name for name in algorithm_names() if name.startswith("boop/")]


def _falsified(data, values):
    clauses = np.split(data.literals, data.starts[1:])[:-1]
    return np.array([not (values[c >> 1] == c & 1).any() for c in clauses], dtype=bool)


def _assert_consistent(state):
    data, values = state.data, state.values
    falsified = _falsified(data, values)
    for variable in range(values.size):
        flipped = values ^ (np.arange(values.size) == variable)
        change = state.weights @ falsified - state.weights @ _falsified(data, flipped)
        assert state.scores[variable] == pytest.approx(change, abs=1e-9)
    for soft in (0, 1):
        listed = sorted(state.falsified[soft, : state.num_falsified[soft]])
        assert listed == np.flatnonzero(falsified & ((data.costs > 0) == soft)).tolist()
    assert (
        state.value
        == data.profits @ values - np.maximum(data.profits, 0).sum() - data.costs @ falsified
    )
    if state.candidates.size:
        assert set(np.flatnonzero(state.scores > 0)) <= set(
            state.candidates[: state.num_candidates]
        )


@pytest.mark.parametrize("as_boop", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_incremental_scores_equal_recomputed_ones(seed, as_boop):
    rng, state = np.random.default_rng(seed), scores.new_scores(to_data(small(seed), as_boop), True)
    state.weights[:] = rng.integers(1, 9, state.weights.size)
    scores.rescore(state)
    for variable in rng.integers(state.values.size, size=12):
        scores.flip(state, variable)
        for clause in state.falsified[0, : state.num_falsified[0]]:
            scores.add_weight(state, clause, 0.5)
        _assert_consistent(state)


def test_tabu_moves_are_the_best_allowed_and_survive_the_division_of_weights():
    formula = generate_instances("boop", {"variables": 14, "clauses": 40})[0].instance
    state = scores.new_scores(to_data(formula, True))
    search = tabu_search.new_tabu_search(state, 0, tenures=(3, 3), clause_weights=(0.7, 2.0, 2.0))
    tabu_search.begin_search(search)
    state.best_value, flipped = 0.0, []
    for _ in range(60):
        before, emphasis = state.values.copy(), search.emphasis
        ratings = state.scores + emphasis * search.unit_profits * (1 - 2 * before)
        ratings[flipped[-3:]] = -np.inf
        tabu_search.make_move(search)
        flipped += np.flatnonzero(state.values != before).tolist()
        assert ratings[flipped[-1]] == pytest.approx(ratings.max())
        step = 0.2 if state.num_falsified[0] == 0 else -0.15 * (emphasis > 1)
        assert search.emphasis == pytest.approx(emphasis + step)
        _assert_consistent(state)
    assert state.weights.min() < 1 < state.weights.max() <= 2


@pytest.mark.parametrize("tabu", [0, 1])
def test_a_tabu_flip_that_gives_a_new_best_competes_with_the_others(tabu):
    formula = BoopInstance(4, [[-3, -4]], [(1, [1]), (100, [2])])
    state = scores.new_scores(to_data(formula, True))
    search = tabu_search.new_tabu_search(state, 0)
    tabu_search.begin_search(search)
    scores.keep_if_best(state)
    search.tabu[0], search.num_tabu, search.appeal[tabu] = (tabu, 99), 1, -1e30
    tabu_search.make_move(search)
    assert np.flatnonzero(state.values).tolist() == [1]


def test_the_transformation_keeps_the_optimum():
    for seed in range(60):
        formula = small(seed)
        data = to_data(formula, as_boop=True)
        if data.profits.size <= 11 and optimum(formula) is not None:
            every = (np.arange(2**data.profits.size)[:, None] >> np.arange(data.profits.size)) & 1
            feasible = [values for values in every if not _falsified(data, values).any()]
            best = max(feasible, key=lambda values, data=data: data.profits @ values)
            assert formula.evaluate(best[: formula.num_variables]) == optimum(formula)


def test_pam_on_a_case_worked_from_the_formulas():
    """Profits 0.9, 0.6, 0.3 and the one clause (not x1 or not x2), with w = 1, a = 2, b = 3, r* = 4.

    Step 1 ranks ¬x1 = ¬x2 = 1, x1 = 0.9, x2 = 0.6, which earn 4 + (9, 6, 3, 0). Say ¬x1 is made.
    Step 2 ranks x2, x3, and ¬x2 = ¬x3 = 0, which earn 2 + (9, 6, 3, 0). Step 3: x3 9, ¬x3 6.
    """
    data = to_data(BoopInstance(3, [[-1, -2]], [(3, [1]), (2, [2]), (1, [3])]), True)
    build = construction.new_construction(data, np.zeros(3, np.int8), np.array([0.9, 0.6, 0.3]), 4)
    memory = learning.new_learning(3, 2, 3, 0.3, 0)
    for repeat in (1, 2):
        build.bonus[:] = 0
        construction.begin_construction(build, 1.0, new_rng(0))
        build.ratings[[0, 2]] += [2e-9, 1e-9]
        while build.num_waiting:
            learning.note_attractiveness(memory, build, construction.rank_literals(build))
            construction.assign(build, build.top[0])
        gathered = [13, 7, 10 + 5, 4 + 11, 2 + 6, 8 + 9]
        assert (build.values.tolist(), memory.current.tolist()) == ([0, 1, 1], gathered)
        learning.update_attractiveness(memory, build)
        assert memory.total == pytest.approx(np.array(gathered) * (1 - 0.5**repeat))
        assert build.bonus == pytest.approx(np.array(gathered) * 0.3 / 17)


@pytest.mark.parametrize(("probability", "enforced"), [(1.0, [0, 2, 9]), (0.0, [])])
def test_mcv_on_a_case_worked_by_hand(probability, enforced):
    """x1 and x2 are true in a falsified clause. x4 is false and needed, x5 false and not needed."""
    formula = BoopInstance(5, [[-1, -2], [-3, -4], [-4, -5, 1]], [(1, [v]) for v in range(1, 6)])
    state = scores.new_scores(to_data(formula, True))
    memory = learning.new_learning(5, 0, 0, 0, probability)
    state.values[:] = [1, 1, 1, 0, 0]
    scores.rescore(state)
    learning.review_assignments(memory, state, new_rng(0))
    assert memory.enforced[: memory.num_enforced].tolist() == enforced


def test_construction_ratings_equal_their_definition():
    for seed in range(30):
        rng, data = np.random.default_rng(seed), to_data(small(seed), True)
        size = data.profits.size
        clauses = [set(c) for c in np.split(data.literals, data.starts[1:])[:-1]]
        build = construction.new_construction(data, np.zeros(size, np.int8), np.zeros(size), 1)
        construction.begin_construction(build, 1.0, new_rng(0))
        for variable in rng.permutation(size):
            for literal in (
                2 * v + side for v in build.waiting[: build.num_waiting] for side in (0, 1)
            ):
                expected = sum(literal in c for c in clauses) - sum(
                    c == {literal ^ 1} for c in clauses
                )
                assert build.ratings[literal] == expected
            made = 2 * variable + rng.integers(2)
            construction.assign(build, made)
            clauses = [clause - {made ^ 1} for clause in clauses if made not in clause]


@pytest.mark.parametrize("name", HEURISTICS)
def test_finding_nothing_is_unknown(name):
    for hard in ([[1], [-1]], [[]]):
        assert Inline(name, MaxsatInstance(2, hard, [(1, [2])]), iterations=50).status == "unknown"


@pytest.mark.parametrize("name", [*HEURISTICS, "highs"])
def test_weights_beyond_float64_never_give_a_wrong_optimum(name):
    formula = MaxsatInstance(2, [[1, 2]], [(2**63, [-1]), (2**63 - 1, [-2]), (2**63, [1, 2])])
    run = Inline(name, formula, **({} if name == "highs" else {"iterations": 50}))
    assert run.primal in (2**63 - 1, 2**63)
    assert all(bound <= 2**63 - 1 for bound in run.bounds)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("boop/tabu", {"clause_weights": False, "acceptance": 0.5, "restart": 5}),
        *(("boop/pam_mcv", {"local_search": kind}) for kind in ("none", "steepest")),
        *(
            ("boop/grasp", {"local_search": kind, "adaptive": adaptive})
            for kind in ("none", "complete", "steepest")
            for adaptive in (False, True)
        ),
    ],
    ids=str,
)
def test_every_variant_comes_close_on_a_small_instance(name, params):
    formula = generate_instances("boop")[0].instance
    assert (
        Inline(name, formula, iterations=1000, **params).primal
        >= 0.9 * Inline("highs", formula).primal
    )


def test_the_heap_ranks_literals_as_a_scan_does(monkeypatch):
    monkeypatch.setattr(construction, "LARGE", 0)
    for seed in range(30):
        rng, data = np.random.default_rng(seed), to_data(small(seed), True)
        size = data.profits.size
        build = construction.new_construction(data, np.zeros(size, np.int8), rng.random(size), 3)
        construction.begin_construction(build, 1.0, new_rng(seed))
        assert build.ranking.size == 2 * size
        while build.num_waiting:
            ratings = build.ratings.reshape(-1, 2)[build.waiting[: build.num_waiting]]
            top = build.top[: construction.rank_literals(build)]
            assert build.ratings[top].tolist() == sorted(ratings.ravel(), reverse=True)[:3]
            assert set(top >> 1) <= set(build.waiting[: build.num_waiting])
            construction.assign(build, rng.choice(top))


@pytest.mark.parametrize(("name", "iterations"), [("boop/tabu", 30_000), ("boop/pam_mcv", 1)])
def test_a_large_formula_gets_a_solution_with_few_flips_for_each_variable(name, iterations):
    rng, size = np.random.default_rng(0), 6000
    hard = rng.integers(1, size + 1, (3 * size, 3)) * rng.choice([-1, 1], (3 * size, 3))
    formula = MaxsatInstance(size, hard.tolist(), [(v, [v]) for v in range(1, size + 1)])
    assert Inline(name, formula, iterations=iterations).status == "feasible"
