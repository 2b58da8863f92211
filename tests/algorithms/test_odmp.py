"""The fixing rules and exchanges of diversity management, against brute force and HiGHS."""

from itertools import combinations

import numpy as np
import pytest

from boundbench.algorithms.odmp import fixings as logic
from boundbench.algorithms.odmp import reduced_costs
from boundbench.algorithms.odmp import relaxation as lagrangian
from boundbench.algorithms.odmp.compaction import AGGLOMERATION, compacted, usable_arcs
from boundbench.algorithms.odmp.exchange import best_swap
from boundbench.algorithms.odmp.hypergraph import FH1, MATCHING, fix_nested_edges
from boundbench.algorithms.odmp.probing import PROBING, new_probes, probe_some
from boundbench.algorithms.odmp.start import Production
from boundbench.problems import generate_instances
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

LOGIC_RULES = ("INTO_OUT", "AFTER_IN", "LAST_ARC", "BEFORE_FIRST", "TOO_FAR", "INHERITED")
RULES = {
    **{name: getattr(logic, name) for name in LOGIC_RULES},
    **{f"FRC{k}": getattr(reduced_costs, f"FRC{k}") for k in range(1, 8)},
    "FH1": FH1,
    "MATCHING": MATCHING,
    "PROBING": PROBING,
    "AGGLOMERATION": AGGLOMERATION,
}


def _started(seed):
    production = Production(solved_case("odmp", seed)[0], ClockedRun(lambda _: False, 0, 1e9))
    return production if production.start_greedily() and production.graph.own.size else None


def _solutions(graph):
    """Each feasible choice as booleans, the arcs of its one assignment, and its overcost."""
    choices = np.array(list(combinations(graph.models, graph.k)))
    chosen = np.zeros((len(choices), len(graph.masks)), dtype=bool)
    np.put_along_axis(chosen, choices, True, axis=1)
    places = np.where(chosen[:, graph.targets], np.arange(graph.targets.size), 10**6)
    arcs = np.minimum.reduceat(places, graph.starts[:-1], axis=1) if graph.own.size else places
    feasible = (arcs < 10**6).all(axis=1)
    return (
        chosen[feasible],
        arcs[feasible],
        graph.constant + graph.costs[arcs[feasible]].sum(axis=1),
    )


def _kept(fixings, chosen, arcs):
    agrees = np.where(chosen, fixings.status != logic.OUT, fixings.status != logic.IN).all(axis=1)
    return agrees & (fixings.arcs[arcs] == logic.ALIVE).all(axis=1)


def _improved(fixings, multipliers, target, steps):
    graph = fixings.graph
    for _ in range(steps):
        relaxation = lagrangian.new_relaxation(graph, multipliers)
        gap = target - lagrangian.evaluate(relaxation, fixings)
        used = relaxation.is_chosen[graph.targets] * (graph.costs < multipliers[graph.owners])
        gradient = 1 - np.bincount(graph.owners, used * (fixings.arcs == logic.ALIVE))
        multipliers = multipliers + 1.5 * gap * gradient / max(1, gradient @ gradient)
    return multipliers


def _apply(rules, start, multipliers, cutoff):
    """Every stage once. Returns the fixings, or nothing if they claim that no solution is left."""
    before, after = logic.copy_of(start), logic.copy_of(start)
    for each in (before, after):
        each.arcs[:], each.rules = start.arcs, rules
    relaxation = lagrangian.new_relaxation(start.graph, multipliers)
    lagrangian.evaluate(relaxation, before)
    if not (
        reduced_costs.fix_by_reduced_costs(relaxation, before, after, cutoff)
        and logic.propagate(after)
    ):
        return None
    if rules & FH1:
        fix_nested_edges(after, np.zeros_like(after.status))
    probes = new_probes(after, relaxation, True)
    while rules & (PROBING | MATCHING) and probes.position < probes.end:
        if not probe_some(probes, cutoff):
            return None
    return after if logic.propagate(after) else None


def test_each_rule_alone_and_with_the_others_keeps_every_solution_within_the_cutoff():
    """From random fixings that some solution meets, with random multipliers near its overcosts."""
    useful = dict.fromkeys(RULES, 0)
    for seed in range(1000 * THOROUGHNESS):
        if not (production := _started(seed)):
            continue
        graph, rng = production.graph, np.random.default_rng(seed)
        chosen, arcs, costs = _solutions(graph)
        pick = costs.argsort()[min(rng.integers(3), costs.size - 1)]
        status = np.where(chosen[pick], logic.IN, logic.OUT) * (
            rng.random(len(graph.masks)) < seed % 3 / 5
        )
        start = logic.new_fixings(graph, graph, 0, status.astype(np.int8), graph.starts[:-1])
        cut = np.setdiff1d(
            np.flatnonzero(rng.random(graph.targets.size) < seed % 4 / 8), arcs[pick]
        )
        start.arcs[cut] = logic.CUT
        multipliers = (graph.costs[arcs[pick]] + costs[pick] / graph.own.size) * rng.uniform(
            0.3, 1.3, graph.own.size
        )
        cutoff = costs[pick] * (1 + 1e-12)
        multipliers = _improved(start, multipliers, cutoff, seed % 5 * 4)
        wanted = _kept(start, chosen, arcs) & (costs <= cutoff)
        some = sum(bit for bit in RULES.values() if rng.random() < 0.6)
        names = list(RULES)[seed % 2 :: 2]
        for name, rules in [
            *((name, RULES[name]) for name in names),
            ("", some),
            ("", sum(RULES.values())),
        ]:
            after = _apply(rules, start, multipliers, cutoff)
            assert after is not None, (seed, rules)
            assert _kept(after, chosen, arcs)[wanted].all(), (seed, rules)
            changed = (after.status != start.status).any() or usable_arcs(after).size < usable_arcs(
                start
            ).size
            if name == "INTO_OUT":
                changed = (after.arcs != start.arcs).any()
            if rules & AGGLOMERATION:
                smaller = compacted(after)[0].graph
                left, _, values = _solutions(smaller)
                by_choice = {
                    choice.tobytes(): value for choice, value in zip(left, values, strict=True)
                }
                assert [by_choice[choice.tobytes()] for choice in chosen[wanted]] == pytest.approx(
                    costs[wanted]
                )
                after.rules = 0
                changed = smaller.own.size < compacted(after)[0].graph.own.size
            if name:
                useful[name] += changed
    assert min(useful.values()) > 0, useful


@pytest.mark.parametrize("rest", ["tree", "highs"])
def test_every_choice_of_groups_against_brute_force(rest):
    groups = ("logic", "reduced_costs", "probing", "hypergraph", "agglomeration")
    for seed in range(320 * THOROUGHNESS):
        instance, optimum = solved_case("odmp", seed)
        params = {name: bool(seed >> bit & 1) for bit, name in enumerate(groups)}
        params |= {
            "dual": ("bundle", "subgradient")[seed // 32 % 2],
            "steps": (0, 3, None)[seed % 3],
        }
        run = Inline("odmp/briant_naddef", instance, rest=rest, **params)
        assert_sound(run, instance, optimum, True, seed)


def test_larger_instances_against_highs():
    searched = 0
    for seed in range(8 * THOROUGHNESS):
        recipe = {"type": ("equal", "distinct")[seed % 2], "models": 70, "k": 6 + seed % 7}
        instance = generate_instances("odmp", recipe, seed=seed)[0].instance
        optimum = Inline("highs", instance).primal
        for params in ({}, {"steps": 5}, {"steps": 20, "rest": "highs"}):
            run = Inline("odmp/briant_naddef", instance, **params)
            assert_sound(run, instance, optimum, True, seed)
            assert 0 <= run.counters["fixed_share"] <= 1
            searched += run.counters.get("nodes", 0) > 1
    assert searched > 3


def test_the_best_exchange_is_that_of_a_full_rescan():
    for seed in range(300 * THOROUGHNESS):
        if not (production := _started(seed)):
            continue
        chosen, _, costs = _solutions(production.graph)
        for _ in range(4):
            now = production.exchanges.slots >= 0
            distance = (chosen != now).sum(axis=1)
            change, leaving, entering = best_swap(production.exchanges, np.ones_like(now), -np.inf)
            expected = costs[distance == 2].min(initial=np.inf) - costs[distance == 0][0]
            assert change == pytest.approx(expected, abs=1e-6), seed
            if leaving >= 0:
                production.swap(leaving, entering)


def test_the_exact_method_holds_what_its_tabu_search_finds(monkeypatch):
    monkeypatch.setattr("boundbench.algorithms.odmp.companion._HEAD_START", 0.0)
    monkeypatch.setattr("boundbench.algorithms.odmp.companion._SHARE", 5.0)
    monkeypatch.setattr("boundbench.algorithms.odmp.primal.Heuristic.seek", lambda *_: None)
    gains = 0
    for named in generate_instances("odmp", {"models": 300, "k": 40}, count=4):
        exact = Inline("odmp/briant_naddef", named.instance, steps=45, node_limit=0)
        tabu = Inline("odmp/tabu", named.instance, iterations=100)
        assert exact.primal <= tabu.primal
        gains += tabu.primal < Inline("odmp/greedy", named.instance).primal
    assert gains
