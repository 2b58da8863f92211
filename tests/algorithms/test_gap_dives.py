"""Belief propagation against enumeration, and the dives that it guides."""

import itertools

import numpy as np
import pytest

from boundbench.algorithms.gap.beliefs import begin_sweep, end_sweep, new_beliefs, update
from boundbench.algorithms.gap.data import to_data
from boundbench.algorithms.gap.dives import Dives
from boundbench.problems import generate_instances
from boundbench.problems.gap import GapInstance
from tests.oracles import solved_case
from tests.support import THOROUGHNESS, Inline


@pytest.mark.parametrize("slack_cost", [0.0, 0.3])
def test_beliefs_are_exact_where_jobs_and_agents_form_a_tree(slack_cost):
    rng = np.random.default_rng(0)
    costs, uses = np.full((4, 3), np.inf), rng.integers(2, 9, (4, 3))
    for job in range(3):
        costs[[0, job + 1], job] = rng.random(2)
    capacities, jobs = np.array([9, 6, 4, 8]), np.arange(3)
    every = np.array(list(itertools.product(range(4), repeat=3)))
    excess = np.stack([(every == i) @ uses[i] for i in range(4)], axis=1) - capacities
    waste = np.maximum(excess, -slack_cost * excess).sum(axis=1)
    weights = np.exp(-costs[every, jobs].sum(axis=1) - waste)

    beliefs = new_beliefs(costs, uses, capacities, np.full(4, slack_cost), np.ones(4))
    messages, agent_of, tilts = beliefs.weights.copy(), np.full(3, -1), np.zeros(4)
    for _ in range(25):
        begin_sweep(beliefs, messages)
        for agent in range(4):
            update(beliefs, messages, agent_of, tilts, agent)
        log_weight = end_sweep(beliefs, messages, agent_of)
    assert log_weight == pytest.approx(np.log(weights.sum()), abs=1e-3)
    assert messages[:3] / beliefs.totals == pytest.approx(
        weights @ (every == 0) / weights.sum(), abs=1e-3
    )


@pytest.mark.filterwarnings("error")
def test_dives_alone_solve_most_of_the_awkward_small_instances():
    solvable = solved = 0
    for seed in range(100 * THOROUGHNESS):
        instance, optimum = solved_case("gap", seed)
        if instance.num_agents == 1:
            continue
        data, values = to_data(instance), []
        dives, jobs = Dives(data, np.zeros(instance.num_agents), seed), np.arange(instance.num_jobs)
        for _ in range(10):
            found = dives.advance(np.inf)
            if found is not None and all(
                (found == i) @ uses <= data.capacities[i] for i, uses in enumerate(data.uses)
            ):
                values.append(instance.costs[found, jobs].sum())
        solvable += optimum is not None
        solved += any(value == pytest.approx(optimum) for value in values)
    assert solved >= 0.7 * solvable


@pytest.mark.parametrize("unit", [1, 10**9], ids=["small uses", "huge uses"])
def test_dives_beat_the_chains_alone_and_repeat_their_course(unit):
    base = generate_instances("gap", {"type": "d", "agents": 10, "jobs": 100})[0].instance
    instance = GapInstance(base.costs, base.uses * unit, base.capacities * unit)
    first, second = (Inline("gap/tabu", instance, iterations=1000) for _ in range(2))
    assert first.reports == second.reports
    assert first.primal < Inline("gap/tabu", instance, iterations=1000, dive_share=0).primal


@pytest.mark.parametrize("name", ["gap/posta", "gap/nauss", "gap/resolution_search"])
def test_an_exact_method_that_is_cut_short_has_the_heuristics_incumbent(name):
    instance = generate_instances("gap", {"type": "d", "agents": 15, "jobs": 90})[0].instance
    helped, alone = (
        Inline(name, instance, node_limit=20, heuristic_share=share) for share in (3, 0)
    )
    assert helped.primal < (alone.primal or np.inf)
