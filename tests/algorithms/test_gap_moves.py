import numpy as np
import pytest

from boundbench.algorithms.gap import assignment as moves
from boundbench.algorithms.gap.chains import find_chain, move, new_chains, rebuild
from boundbench.algorithms.gap.data import to_data
from boundbench.problems import generate_instances
from boundbench.problems.gap.brute_force import small


def _penalised_cost(data, assignment):
    jobs, agent_of = np.arange(assignment.agent_of.size), assignment.agent_of
    loads = np.bincount(agent_of, data.uses[agent_of, jobs], data.capacities.size)
    excess = loads - data.capacities
    assert assignment.excess.tolist() == excess.tolist()
    assert assignment.overloaded == (excess > 0).sum()
    assert assignment.cost == pytest.approx(data.costs[agent_of, jobs].sum())
    return data.costs[agent_of, jobs].sum() + assignment.weights @ np.maximum(excess, 0)


@pytest.mark.parametrize("seed", range(24))
def test_predicted_changes_equal_recomputed_ones(seed):
    rng, data = np.random.default_rng(seed), to_data(small(seed))
    assignment = moves.new_assignment(data)
    assignment.weights[:] = rng.random(data.capacities.size)
    moves.recount(data, assignment)
    for _ in range(40):
        before = _penalised_cost(data, assignment)
        job, other = rng.integers(data.costs.shape[1], size=2)
        agent, change = rng.integers(data.capacities.size), 0
        if assignment.agent_of[job] != assignment.agent_of[other]:
            change = moves.swap_change(data, assignment, job, other)
            moves.swap(data, assignment, job, other)
        elif assignment.agent_of[job] != agent:
            change = moves.shift_change(data, assignment, job, agent)
            moves.shift(data, assignment, job, agent)
        assert _penalised_cost(data, assignment) == pytest.approx(before + change, abs=1e-6)


def test_every_chain_found_lowers_the_penalised_cost():
    lengths = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        data = to_data(generate_instances("gap", {"type": "d", "agents": 5}, seed=seed)[0].instance)
        assignment, prices = moves.new_assignment(data), rng.uniform(0.8, 1.2, 5)
        chains = new_chains(data, assignment, prices, candidates=4, links=5, effort=300)
        assignment.agent_of[:], assignment.weights[:] = rng.integers(5, size=24), 1.0
        rebuild(chains)

        def cost(data=data, assignment=assignment, prices=prices):
            return _penalised_cost(data, assignment) + prices @ np.maximum(assignment.excess, 0)

        for job in rng.integers(24, size=150):
            before, links = cost(), find_chain(chains, job)
            assert cost() == before
            for link in range(links):
                move(chains, chains.link_jobs[link], chains.link_agents[link])
            assert cost() < before or links == 0
            lengths.add(links)
    assert lengths >= {0, 1, 2, 3, 4}
