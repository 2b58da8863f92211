"""Each move cost, bound and fixing rule alone, against brute force. Routines run as plain Python."""

import numpy as np
import pytest

from boundbench.algorithms.common.units import instance_value
from boundbench.algorithms.ufl import opening as moves
from boundbench.algorithms.ufl import relaxation as lagrangian
from boundbench.algorithms.ufl import reoptimisation
from boundbench.algorithms.ufl.data import to_data, to_solution
from boundbench.algorithms.ufl.gains import apply_gain_tests
from boundbench.algorithms.ufl.relaxation import CLOSED, FREE, OPEN
from boundbench.problems.ufl import UflInstance
from boundbench.problems.ufl.brute_force import all_solutions, small
from tests.support import THOROUGHNESS


def _within(sets, relaxation):
    status, sizes = relaxation.status, sets.sum(axis=1)
    agrees = sets[:, status == OPEN].all(axis=1) & ~sets[:, status == CLOSED].any(axis=1)
    return agrees & (relaxation.fewest <= sizes) & (sizes <= relaxation.most)


def _subproblems(count, limit_count):
    """Random feasible subproblems, loaded, with multipliers and all solutions."""
    for seed in range(count * THOROUGHNESS):
        rng, data = np.random.default_rng(seed), to_data(small(seed))
        relaxation = lagrangian.new_relaxation(data)
        relaxation.status[:] = rng.choice([FREE] * 5 + [OPEN, CLOSED], data.fixed.size)
        if limit_count:
            relaxation.fewest, relaxation.most = np.sort(rng.integers(1, data.fixed.size + 1, 2))
        multipliers = (data.alone * rng.uniform(0, 0.7, data.alone.size)).round()
        sets, costs = all_solutions(data.fixed, data.costs)
        feasible = _within(sets, relaxation).any()
        assert lagrangian.load(relaxation, multipliers) == feasible
        if feasible:
            yield rng, relaxation, multipliers, sets, costs


@pytest.mark.parametrize("with_swaps", [False, True])
@pytest.mark.parametrize("seed", range(18))
def test_incremental_move_costs_equal_recomputed_ones(seed, with_swaps):
    rng, data = np.random.default_rng(seed), to_data(small(seed))
    costs = np.append(np.inf, all_solutions(data.fixed, data.costs)[1])
    opening, bits = moves.new_opening(data, with_swaps), 1 << np.arange(data.fixed.size)
    moves.reset(opening, moves.best_single_facility(data))
    for facility in rng.integers(data.fixed.size, size=25):
        if opening.num_open > opening.is_open[facility]:
            moves.flip(opening, facility)
        now = bits @ opening.is_open
        assert opening.cost == pytest.approx(costs[now], abs=1e-6)
        changes = [moves.flip_change(opening, each) for each in range(bits.size)]
        assert changes == pytest.approx(costs[now ^ bits] - costs[now], abs=1e-6)
        for closing in np.flatnonzero(opening.is_open * with_swaps):
            closed = np.flatnonzero(opening.is_open == 0)
            swaps = np.take(changes, closed) + opening.loss[closing] - data.fixed[closing]
            assert swaps - opening.extra[closing, closed] == pytest.approx(
                costs[now ^ bits[closing] ^ bits[closed]] - costs[now], abs=1e-6
            )


@pytest.mark.parametrize("sparse", [False, True])
def test_the_relaxation_and_its_reoptimisation_equal_their_definitions(sparse):
    for _, relaxation, multipliers, sets, costs in _subproblems(200, True):
        data = relaxation.data
        inside = _within(sets, relaxation)
        gradient = np.zeros(multipliers.size)
        values = multipliers.sum() + sets @ (
            data.fixed + np.minimum(0, data.costs - multipliers).sum(axis=1)
        )
        relaxation.sparse = sparse
        value = lagrangian.evaluate(relaxation, multipliers, gradient)
        assert value == pytest.approx(values[inside].min(), abs=1e-6)
        assert value <= costs[inside].min()
        assert (
            gradient.tolist()
            == (1 - relaxation.is_chosen @ (data.costs < multipliers).astype(int)).tolist()
        )

        ranking = reoptimisation.new_ranking(relaxation)
        assert reoptimisation.rank(ranking) == pytest.approx(value, abs=1e-6)
        for count in range(relaxation.fewest, relaxation.most + 1):
            expected = values[inside & (sets.sum(axis=1) == count)].min()
            assert reoptimisation.value_with_count(ranking, count) == pytest.approx(
                expected, abs=1e-6
            )
        for place in range(ranking.free):
            flipped = sets[:, relaxation.live[relaxation.num_open + place]] != (
                place < ranking.taken
            )
            expected = values[inside & flipped].min(initial=np.inf)
            assert reoptimisation.value_if_flipped(ranking, place) == pytest.approx(
                expected, abs=1e-6
            )


def test_narrowing_and_fixing_keep_every_solution_within_the_cutoff():
    fixed = 0
    for rng, relaxation, multipliers, sets, costs in _subproblems(300, True):
        inside, free = _within(sets, relaxation), (relaxation.status == FREE).sum()
        cutoff = rng.choice(np.sort(costs[inside])[:3])
        lagrangian.evaluate(relaxation, multipliers, np.zeros(multipliers.size))
        ranking = reoptimisation.new_ranking(relaxation)
        reoptimisation.rank(ranking)
        count_bounds = np.array(
            [costs[sets.sum(axis=1) == k].min(initial=np.inf) for k in range(14)]
        )
        for _ in range(3):
            assert reoptimisation.narrow_count(ranking, count_bounds, cutoff)
            reoptimisation.fix_facilities(ranking, cutoff)
        assert _within(sets, relaxation)[inside & (costs <= cutoff)].all()
        fixed += free - (relaxation.status == FREE).sum()
    assert fixed > 100


def test_the_gain_tests_keep_an_optimum():
    rounds = 0
    for _, relaxation, multipliers, sets, costs in _subproblems(300, False):
        optimum = costs[_within(sets, relaxation)].min()
        while apply_gain_tests(relaxation, *np.zeros((2, sets.shape[1]))):
            assert lagrangian.load(relaxation, multipliers)
            assert costs[_within(sets, relaxation)].min() == pytest.approx(optimum, abs=1e-9)
            rounds += 1
    assert rounds > 100


def test_the_gain_test_as_printed_would_close_the_optimal_facility():
    relaxation = lagrangian.new_relaxation(to_data(UflInstance([10, 1], [[1], [1]])))
    lagrangian.load(relaxation, np.zeros(1))
    apply_gain_tests(relaxation, np.zeros(2), np.zeros(2))
    assert relaxation.status[1] != CLOSED


def test_the_closing_test_counts_only_facilities_fixed_open():
    """Facilities 1 and 2 make each other look useless, and the optimum needs one of them."""
    instance = UflInstance([1, 2, 2, 20], [[9], [0], [0], [0]])
    relaxation = lagrangian.new_relaxation(to_data(instance))
    relaxation.status[0] = OPEN
    lagrangian.load(relaxation, np.zeros(1))
    assert apply_gain_tests(relaxation, np.zeros(4), np.zeros(4))
    assert relaxation.status.tolist() == [OPEN, FREE, FREE, CLOSED]


def test_scaling_keeps_the_optimal_solutions_and_their_value():
    """Among them, costs that lie beyond every optimum and are no multiple of the others' unit."""
    instances = [UflInstance([-2, 9, 29], [[-19], [-11], [17]]), UflInstance([7, 3], [[1], [0]])]
    for instance in [*instances, *map(small, range(600 * THOROUGHNESS))]:
        data = to_data(instance)
        sets, costs = all_solutions(data.fixed, data.costs)
        optimum = all_solutions(instance.fixed_costs, instance.costs)[1].min()
        assert instance_value(data, costs.min()) == pytest.approx(optimum, rel=1e-12)
        for is_open in sets[costs == costs.min()][:20]:
            assert instance.evaluate(to_solution(data, is_open)) == pytest.approx(
                optimum, rel=1e-12
            )
