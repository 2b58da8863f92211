"""The bounds and fixing rules for capacitated location. `test_conformance` has the whole algorithms."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from boundbench.algorithms.cflp import direct_dual
from boundbench.algorithms.cflp.data import begin
from boundbench.algorithms.cflp.fixing import fix, new_fixing
from boundbench.algorithms.cflp.guide import raise_bound
from boundbench.algorithms.cflp.moves import bound_moves
from boundbench.algorithms.cflp.relaxation import new_relaxation
from boundbench.algorithms.cflp.subproblem import CLOSED, FREE, OPEN, new_subproblem, propagate
from boundbench.algorithms.cflp.transport import go_on, new_transport, settle, solve_set, try_move
from boundbench.problems import generate_instances
from boundbench.problems.cflp import CflpInstance
from boundbench.problems.cflp.brute_force import small
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline


def _begin(instance):
    return begin(instance, ClockedRun(lambda _: False, 0, 60.0, None))


def _feasible_cases(parity, count):
    cases = (small(seed) for seed in range(parity, 2 * count * THOROUGHNESS, 2))
    return [instance for instance in cases if not instance.why_infeasible()]


def _generated(seed, **recipe):
    return generate_instances("cflp", recipe, seed=seed)[0].instance


def test_each_move_costs_what_the_referee_says_and_no_less_than_its_bound():
    rng, checked = np.random.default_rng(0), 0
    for instance in [*_feasible_cases(0, 40), _generated(0, sites=25, customers=60)]:
        data, progress = _begin(instance)
        transport, is_open = new_transport(data), np.ones(instance.num_sites, dtype=np.bool_)
        value = solve_set(transport, is_open, 1e6 * rng.random(is_open.size), np.inf)
        settle(transport)
        for _ in range(2 * is_open.size):
            closing, opening = (rng.choice([-1, *np.flatnonzero(s)]) for s in (is_open, ~is_open))
            moved = is_open ^ np.isin(np.arange(is_open.size), [closing, opening])
            if not moved.any() or data.capacities @ moved < data.total_demand:
                continue
            expected = instance.evaluate(np.flatnonzero(moved)) - progress.offset
            ends = [np.array([site] if site >= 0 else [], np.int64) for site in (closing, opening)]
            changes, noise = (
                np.zeros([end.size + 1 for end in ends]),
                1e-10 * (value + expected + 1),
            )
            bound_moves(transport, *ends, np.zeros(instance.num_customers), changes)
            assert value + changes[0, 0] <= expected + noise + 1e-15 * instance.costs.max()
            limit = 0.99 * expected - 1e-3
            assert limit < try_move(transport, closing, opening, limit) <= expected + noise
            value, is_open = try_move(transport, closing, opening, np.inf), moved
            assert value == pytest.approx(expected, rel=1e-10, abs=1e-10)
            settle(transport)
            checked += 1
    assert checked > 150


def _all_assignments(data):
    """Each feasible one, with each set of sites that contains those that it uses."""
    sites, customers = data.costs.shape
    site_of = np.array(list(product(range(sites), repeat=customers)))
    serves = site_of[:, None, :] == np.arange(sites)[:, None]
    serves = serves[(serves @ data.demands <= data.capacities).all(axis=1)]
    sets = np.array(list(product([False, True], repeat=sites)))
    pairs = np.nonzero((serves.any(axis=2)[:, None] <= sets).all(axis=2))
    serves, sets = serves[pairs[0]], sets[pairs[1]]
    return sets, serves, sets @ data.fixed + (serves * data.costs).sum(axis=(1, 2))


def _all_sets(instance, data, offset):
    sets = np.array(list(product([False, True], repeat=instance.num_sites)))[1:]
    sets = sets[sets @ data.capacities >= data.total_demand]
    costs = [instance.evaluate(np.flatnonzero(each)) - offset for each in sets]
    return sets, np.zeros((len(sets), *data.costs.shape), dtype=np.bool_), np.array(costs)


def _within(sub, sets, serves):
    agrees = (sub.states == FREE) | (sets == (sub.states == OPEN))
    return agrees.all(axis=1) & (serves <= sub.links).all(axis=(1, 2))


@pytest.mark.parametrize("sourcing", ["multi", "single"])
def test_no_bound_propagation_or_fixing_loses_a_solution_within_the_cutoff(sourcing):
    fixed_sites = fixed_links = 0
    for seed in range(25 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        demands, costs = rng.integers(0, 12, 6), rng.integers(0, 40, (4, 6))
        capacities = rng.integers(demands.sum() // 4, demands.sum() + 1, 4)
        instance = CflpInstance(rng.integers(1, 60, 4), capacities, demands, costs, sourcing)
        data, progress = _begin(instance)
        every = (
            _all_assignments(data) if data.is_single else _all_sets(instance, data, progress.offset)
        )
        *solutions, values = every
        for steps in (1, 3, 10, 50):
            sub = new_subproblem(data)
            sub.states[:] = rng.choice([FREE, OPEN, CLOSED], 4, p=[0.6, 0.3, 0.1])
            sub.links[:] = rng.random(sub.links.shape) < (0.9 if data.is_single else 1)
            before = _within(sub, *solutions)
            if not propagate(sub):
                assert not before.any()
                continue
            assert (_within(sub, *solutions) == before).all()
            relaxation, free, links = new_relaxation(sub), sub.num_free, sub.links.sum()
            raise_bound(relaxation, progress, steps, 0.0)
            least = values[before].min(initial=np.inf)
            assert relaxation.value <= least
            cutoff = min(least, 1e3) + rng.integers(0, 15)
            fix(new_fixing(relaxation), cutoff + 1e-9)
            assert _within(sub, *solutions)[before & (values <= cutoff)].all()
            fixed_sites += free - (sub.states == FREE).sum()
            fixed_links += links - sub.links.sum()
    assert fixed_sites > 40
    assert fixed_links > 300 or sourcing == "multi"


def _lp_bound(instance):
    model = instance.mip_model()
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    return milp(model.costs, constraints=rows, bounds=(0, 1)).fun


def _dual_value(dual):
    """After asserting that the slacks are those of a feasible dual solution."""
    data = dual.data
    payments = np.maximum(0, dual.values - data.costs - dual.prices[:, None] * data.demands)
    used = payments.sum(axis=1) + (dual.prices + dual.worth) * data.capacities
    noise = 1e-9 * (1 + np.abs(dual.values).sum() + used.max())
    assert min(dual.prices.min(), dual.worth) >= 0
    assert dual.slacks == pytest.approx(data.fixed - used, abs=noise)
    overdrafts = np.maximum(0, used - data.fixed)
    return dual.values.sum() + dual.worth * data.total_demand - overdrafts.sum(), overdrafts, noise


def test_each_step_of_the_direct_dual_method_stays_feasible_and_loses_nothing():
    steps = ("raise_values", "share_slacks", "exchange_prices", "choose_worth")
    for instance in [*_feasible_cases(0, 40), _generated(1)]:
        data, progress = _begin(instance)
        dual, optimum = direct_dual.new_dual(data), _lp_bound(instance) - progress.offset
        value, overdrafts, _ = _dual_value(dual)
        for step in steps * 6:
            getattr(direct_dual, step)(dual)
            after, now, noise = _dual_value(dual)
            assert value - noise <= after <= optimum + 100 * noise, step
            assert step != "raise_values" or (now <= overdrafts + noise).all()
            value, overdrafts = after, now
    assert value > 0.97 * optimum


@pytest.mark.parametrize(
    "params",
    [
        {"dual": "subgradient", "node_dual": "bundle"},
        {"fixing": False},
        {"root_iterations": 1, "node_iterations": 1},
    ],
)
def test_the_branch_and_bound_is_exact_in_every_setting(params):
    for seed in range(60 * THOROUGHNESS):
        instance, optimum = solved_case("cflp", seed)
        assert_sound(
            Inline("cflp/lagrangian", instance, seed, **params), instance, optimum, True, seed
        )


@pytest.mark.parametrize("sourcing", ["multi", "single"])
def test_the_tree_alone_finds_the_optimum_of_highs(sourcing, monkeypatch):
    """The heuristics would find it first, and hide a wrong bound."""
    monkeypatch.setattr("boundbench.algorithms.cflp.starting.find_a_solution", lambda _: None)
    search = "boundbench.algorithms.cflp.lagrangian._BranchAndBound._search_beside"
    monkeypatch.setattr(search, lambda *_: None)
    nodes = 0
    for seed in range(6 * THOROUGHNESS):
        instance = _generated(seed, sites=12, customers=18, ratio=2, sourcing=sourcing)
        run = Inline("cflp/lagrangian", instance, memory_limit=10**6 if seed % 2 else None)
        assert_sound(run, instance, Inline("highs", instance).primal, True, seed)
        nodes += run.counters.get("nodes", 0)
    assert nodes > 10


def test_a_transportation_problem_that_pauses_ends_at_the_referee_s_value():
    instance = _generated(0, sites=300, customers=900, ratio=1.02)
    data, progress = _begin(instance)
    transport, everywhere = new_transport(data), np.ones(300, dtype=np.bool_)
    values = [solve_set(transport, everywhere, np.zeros(300), np.inf)]
    while np.isnan(values[-1]):
        values.append(go_on(transport, np.inf))
    assert len(values) > 1
    assert values[-1] + progress.offset == pytest.approx(instance.evaluate(range(300)), rel=1e-11)
