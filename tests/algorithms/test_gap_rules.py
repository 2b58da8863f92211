"""Each bound and fixing rule alone, against all feasible assignments. Routines run as plain Python."""

import itertools

import numpy as np
import pytest

from boundbench.algorithms.common.compiled.jit import kernel
from boundbench.algorithms.gap import relaxation as lagrangian
from boundbench.algorithms.gap import slack
from boundbench.algorithms.gap.cover_cuts import lifted_cover
from boundbench.algorithms.gap.data import to_data
from boundbench.algorithms.gap.fixing import fix_assignments
from boundbench.algorithms.gap.repacking import new_repacking, repack
from boundbench.algorithms.gap.slack_lps import SlackLps
from boundbench.algorithms.gap.subproblem import new_subproblem, propagate
from boundbench.algorithms.gap.switches import new_switches, switch_once
from boundbench.problems.gap import GapInstance
from boundbench.problems.gap.brute_force import feasible_assignments, small
from boundbench.runners.execution.clock import ClockedRun
from tests.support import THOROUGHNESS

pytestmark = pytest.mark.filterwarnings("ignore:divide by zero")


def _feasible_cases(count):
    """The data, a random generator, and all assignments with their costs and slacks."""
    for seed in range(count * THOROUGHNESS):
        data = to_data(small(seed))
        every, costs = feasible_assignments(GapInstance(data.costs, data.uses, data.capacities))
        if costs.size:
            loads = np.stack([(every == i) @ uses for i, uses in enumerate(data.uses)], axis=1)
            yield data, np.random.default_rng(seed), every, costs, data.capacities - loads


def _allowed(node):
    allowed = node.place < node.num_free[:, None]
    closed = node.open_jobs[node.num_open :]
    allowed[node.agent_of[closed], closed] = True
    return allowed


def _keeps(node, assignments):
    return _allowed(node)[assignments, np.arange(node.slot.size)].all()


def _printed_rules(chosen, reduced, gap, full):
    """What section 2.3 of the thesis leaves allowed."""
    allowed = chosen | (reduced <= gap)
    for agent, job in np.ndindex(chosen.shape):
        others, cost = np.arange(len(chosen)) != agent, reduced[agent, job]
        if chosen[agent, job]:
            alone = full and not chosen[others, job].any()
            if cost + (reduced[others, job].min(initial=np.inf) if alone else 0) > gap:
                allowed[others, job] = False
        elif full and cost + reduced[chosen[:, job], job].sum() > gap:
            allowed[agent, job] = False
    return allowed


@pytest.mark.parametrize("full", [False, True])
def test_fixing_keeps_every_solution_within_the_cutoff_and_does_all_the_paper_does(full):
    fixed = 0
    for data, rng, every, costs, slacks in _feasible_cases(150):
        agents, jobs = data.costs.shape
        node = new_subproblem(data)
        relaxation = lagrangian.new_relaxation(node)
        lagrangian.load(relaxation)
        value = lagrangian.evaluate(
            relaxation, rng.uniform(0, 1.5, jobs) * data.scale, np.zeros(jobs)
        )
        assert value <= costs.min()
        cutoff = rng.choice(np.sort(costs)[:3])
        for agent in range(agents):
            lagrangian.compute_reduced_costs(relaxation, agent, rng.choice([cutoff - value, -1]))
        chosen, reduced = (
            a.reshape(agents, jobs) for a in (relaxation.chosen == 1, relaxation.reduced)
        )
        printed = _printed_rules(chosen, reduced, (cutoff - value) * (1 + 1e-9), full)

        most = data.capacities.copy()
        slack.limit_slack_by_prices(relaxation, cutoff - value, most)
        assert (slacks[costs <= cutoff] <= most).all()
        fix_assignments(relaxation, cutoff - value, full, np.zeros(jobs))
        assert not (_allowed(node) & ~printed).any()
        fixed += node.steps
        assert propagate(node)
        assert _keeps(node, every[costs <= cutoff])
    assert fixed > 100


@pytest.mark.parametrize("compiled", [False, True])
def test_repacking_finds_the_optimum_from_any_price_and_any_guess(compiled):
    solve = kernel(repack) if compiled else repack
    rng, repacking, solved = np.random.default_rng(0), new_repacking(10), 0
    subsets = ((np.arange(2**10)[:, None] >> np.arange(10)) & 1).astype(np.int8)
    for _ in range((2000 if compiled else 100) * THOROUGHNESS):
        weights = rng.integers(0, rng.choice([4, 40, 500]), 10)
        profits = (weights + rng.normal(0, rng.choice([1, 30]), 10)).round(rng.choice([0, 9]))
        profits[0] *= rng.choice([1, 1, 1e12])
        capacity = rng.integers(weights.sum() + 2)
        values = np.where(subsets @ weights <= capacity, subsets @ profits, -np.inf)
        chosen = subsets[np.argsort(-values)[rng.choice([0, 1, 5, 1000])]].copy()
        value = solve(repacking, profits, weights, chosen, capacity, rng.choice([0, 0.9, 1, 1e9]))
        assert value >= 0 or capacity >= 1600
        if value >= 0:
            assert value == pytest.approx(values.max(), rel=1e-14)
            assert value == pytest.approx(chosen @ profits, rel=1e-14)
            assert chosen @ weights <= capacity
            solved += 1
    assert solved > 80


def test_slack_limits_and_their_tests_keep_every_solution_within_the_cutoff():
    tightened = 0
    for data, rng, every, costs, slacks in _feasible_cases(150):
        cutoff = rng.choice(np.sort(costs)[:3])
        wanted = costs <= cutoff
        most, total = SlackLps(data).limits(costs.min(), cutoff, ClockedRun(None, 0, 60))
        assert (slacks[wanted] <= most).all()
        assert slacks[wanted].sum(axis=1).max() <= total
        tightened += (most < data.capacities).any()

        node = new_subproblem(data)
        tightest = slacks[wanted].max(axis=0), slacks[wanted].sum(axis=1).max()
        assert slack.apply_feasibility_tests(node, *tightest)
        assert _keeps(node, every[wanted])
    assert tightened > 50


def test_the_total_slack_rule_as_printed_would_lose_the_optimum():
    """Either agent may stay idle: 5 each, 5 in all. The chapter deduces 5 - 5 = 0 for both."""
    node = new_subproblem(to_data(GapInstance([[1], [1]], [[5], [5]], [5, 5])))
    most = np.array([5, 5])
    assert slack.apply_feasibility_tests(node, most, 5)
    assert most.tolist() == [5, 5]


def test_the_feasibility_tests_fix_what_the_chapter_says():
    data = to_data(GapInstance([[1] * 3] * 2, [[7, 5, 5], [1, 1, 1]], [10, 3]))
    node = new_subproblem(data)
    assert slack.apply_feasibility_tests(node, np.array([1, 3]), 4)
    assert (node.num_open, node.agent_of.tolist()) == (0, [1, 0, 0])


def test_lifted_covers_are_valid_violated_and_maximal():
    rng, found = np.random.default_rng(0), 0
    subsets = (np.arange(2**9)[:, None] >> np.arange(9)) & 1
    for _ in range(300 * THOROUGHNESS):
        uses, point = rng.integers(0, 30, 9), rng.choice([0, 0, 1, 1, 0.8], 9)
        capacity = int(uses @ point)
        if cut := lifted_cover(uses, capacity, point):
            coefficients, limit = cut
            feasible = subsets[subsets @ uses <= capacity]
            assert (feasible @ coefficients).max() == limit < coefficients @ point
            for job in np.flatnonzero((point == 0) & (uses <= capacity)):
                assert (feasible[feasible[:, job] == 1] @ coefficients).max() == limit
            found += 1
    assert found > 50


def test_switching_ends_where_no_switch_of_the_four_shapes_improves():
    for data, rng, every, costs, _ in _feasible_cases(50):
        switches = new_switches(data)
        switches.agent_of[:] = every[rng.integers(len(every))]
        while switch_once(switches):
            pass
        moved = every != switches.agent_of
        (cost,) = costs[~moved.any(axis=1)]
        for first, second in itertools.permutations(range(data.capacities.size), 2):
            given = ((switches.agent_of == first) & (every == second)).sum(axis=1)
            taken = ((switches.agent_of == second) & (every == first)).sum(axis=1)
            shaped = np.isin(10 * given + taken, [10, 11, 12, 23]) & (
                given + taken == moved.sum(axis=1)
            )
            assert (costs[shaped] >= cost - 1e-6).all()
