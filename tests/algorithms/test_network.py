"""The flow that both network methods rest on, each dual step, and what the methods reach."""

from itertools import pairwise

import numpy as np
import pytest

from boundbench.algorithms.network.auxiliary import AuxiliaryLp
from boundbench.algorithms.network.data import to_network
from boundbench.algorithms.network.dual import lower_bound, new_dual
from boundbench.algorithms.network.dual_ascent import one_round
from boundbench.algorithms.network.flow import commit, ship, undo
from boundbench.algorithms.network.primal import true_flow
from boundbench.problems import generate_instances
from boundbench.problems.network import NetworkInstance
from boundbench.problems.network.brute_force import shipping_cost
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.problems.test_network import least_cost
from tests.support import THOROUGHNESS, Inline


def _run():
    return ClockedRun(lambda _: False, 0, 60.0)


def _generated(sizes, count, **recipe):
    recipe = {"sizes": sizes, "fixed_cost": 100_000} | recipe
    return [named.instance for named in generate_instances("network", recipe, count=count)]


def _feasible_cases(count):
    cases = (solved_case("network", seed) for seed in range(count * THOROUGHNESS))
    return [case for case in cases if case[1] is not None]


def test_a_flow_stays_cheapest_through_changes_trials_and_undoing():
    rng, run, shipped = np.random.default_rng(0), _run(), 0
    for instance in [case[0] for case in _feasible_cases(60)] + _generated("4x6x6x8", 2):
        network = to_network(instance)
        flow = true_flow(network)
        ship(flow, network.is_usable, run)
        commit(flow)
        for _ in range(12):
            chosen = network.is_usable & (rng.random(instance.num_nodes) < 0.8)
            shipping = shipping_cost(instance, np.flatnonzero(chosen).tolist())
            if shipping is None:
                assert not ship(flow, chosen, run)
            else:
                cost = (float(shipping) + instance.fixed_costs[chosen].sum()) * network.graph.scale
                assert not ship(flow, chosen, run, cost * (1 - 1e-6) - 1e-6)
                undo(flow)
                assert ship(flow, chosen, run, cost * (1 + 1e-6) + 1e-6)
                assert flow.cost == pytest.approx(cost, abs=1e-6)
                shipped += 1
            (commit if rng.random() < 0.5 else undo)(flow)
    assert shipped > 200


def _objective_if_feasible(dual):
    """Row by row, as the docstring of `dual` states the LP."""
    noise = 1e-9 * max(1, np.abs(dual.prices).max())
    assert not dual.prices[dual.layers == 0].any()
    for values in (dual.rents, dual.premiums, dual.subsidies, dual.bonuses, dual.slacks):
        assert (values >= 0).all()
    offers = dual.prices[dual.tails] + dual.costs + dual.rents[dual.tails] + dual.premiums
    assert (dual.prices[dual.heads] <= offers + noise).all()
    for node in np.flatnonzero(dual.is_usable):
        own = dual.tails == node
        spent = dual.capacities[node] * dual.rents[node] + dual.limits[own] @ dual.premiums[own]
        funds = dual.fixed_costs[node] + dual.subsidies[node] - dual.bonuses[dual.layers[node]]
        assert funds - spent == pytest.approx(dual.slacks[node], abs=noise * dual.demands.sum())
    return dual.demands @ dual.prices + dual.fewest_open @ dual.bonuses - dual.subsidies.sum()


@pytest.mark.parametrize("with_lp", [False, True])
def test_each_dual_step_stays_feasible_never_loses_and_ends_below_the_lp(with_lp):
    gains = dict.fromkeys(["ascent", "layer_step", "lp"][: 2 + with_lp], 0)
    for instance in [case[0] for case in _feasible_cases(60)] + _generated("4x6x8x10", 6):
        dual = new_dual(to_network(instance))
        lp = AuxiliaryLp(dual, _run()) if with_lp else None
        values = [before := _objective_if_feasible(dual)]
        for _ in range(2):
            for step in one_round(dual, True, lp):
                values.append(_objective_if_feasible(dual))
                if step:
                    gains[step] += values[-1] > before * (1 + 1e-6) + 1e-6
                    before = values[-1]
        noise = 1e-7 * max(1, values[-1])
        assert all(later >= earlier - noise for earlier, later in pairwise(values))
        relaxed = least_cost(instance.mip_model(), whole=False)
        assert values[-1] - noise <= lower_bound(dual) <= relaxed + noise
    assert min(gains.values()) >= 3, gains


def test_the_bound_holds_at_any_prices_however_large():
    """Prices that share a huge part cancel it, which is where rounding would show."""
    rng = np.random.default_rng(0)
    for instance, optimum in _feasible_cases(60):
        dual = new_dual(to_network(instance))
        for _ in one_round(dual, True, AuxiliaryLp(dual, _run())):
            pass
        for shift in 10 ** rng.uniform(0, 17, 20):
            dual.prices[dual.layers > 0] += shift
            dual.rents[dual.layers == 0] += shift
            assert lower_bound(dual) <= optimum
            dual.prices[dual.layers > 0] -= shift
            dual.rents[dual.layers == 0] = np.maximum(dual.rents[dual.layers == 0] - shift, 0)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("network/dual_ascent", {"layer_step": False, "auxiliary_lp": False}),
        ("network/dual_ascent", {"iterations": 0}),
        ("network/tabu", {"overflow": False, "iterations": 200}),
        ("network/tabu", {"candidates": 1, "tenure": 1, "patience": 1, "iterations": 200}),
        ("network/tabu", {"iterations": 0}),
    ],
)
def test_other_settings_are_sound_and_give_a_verdict(name, params):
    for seed in range(40 * THOROUGHNESS):
        instance, optimum = solved_case("network", seed)
        run = Inline(name, instance, seed, **params)
        assert_sound(run, instance, optimum, False, seed)
        assert (run.status == "infeasible") == (optimum is None) == (run.primal is None), seed


def test_tabu_search_finds_every_small_optimum():
    cases = _feasible_cases(120)
    cases += [(each, least_cost(each.mip_model())) for each in _generated("4x8x8x12", 4)]
    for seed, (instance, optimum) in enumerate(cases):
        found = Inline("network/tabu", instance, seed, iterations=1000).primal
        assert found == pytest.approx(optimum, rel=1e-9), seed


def test_forbidding_costs_and_large_quantities_do_not_derail_the_search():
    (base,) = _generated("4x8x8x12", 1)
    is_forbidden = np.arange(base.num_lanes) % 9 == 0

    def changed(factor, forbidding):
        costs = np.where(is_forbidden, forbidding, base.costs) / factor
        return NetworkInstance(
            base.layers, base.quantities * factor, base.fixed_costs, base.lanes, costs
        )

    optimum = least_cost(changed(1, 1e6).mip_model())
    for instance in (changed(1, 1e12), changed(10**7, 1e6), changed(1e-3, 1e9)):
        assert Inline("network/tabu", instance, iterations=1000).primal == pytest.approx(optimum)
        run = Inline("network/dual_ascent", instance)
        assert_sound(run, instance, optimum, False)
        assert run.bounds[-1] > 0.8 * optimum
