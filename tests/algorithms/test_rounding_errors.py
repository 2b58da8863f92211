"""Costs of magnitudes at which a rounding error can pass for a proof."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from boundbench.algorithms import algorithm_names, get_algorithm
from boundbench.problems import InvalidSolutionError, generate_instances
from boundbench.problems.cflp import CflpInstance
from boundbench.problems.gap import GapInstance
from boundbench.problems.gap import brute_force as gap
from boundbench.problems.maintenance import MaintenanceInstance
from boundbench.problems.maintenance import brute_force as maintenance
from boundbench.problems.mip import brute_force as mip
from boundbench.problems.odmp import OdmpInstance
from boundbench.problems.odmp import brute_force as odmp
from boundbench.problems.pmedian import PmedianInstance
from boundbench.problems.scp import ScpInstance
from boundbench.problems.scp import brute_force as scp
from boundbench.problems.separable import SeparableInstance
from boundbench.problems.separable import brute_force as separable
from boundbench.problems.telemetry import TelemetryInstance
from boundbench.problems.telemetry import brute_force as telemetry
from boundbench.problems.ufl import UflInstance
from boundbench.problems.ufl import brute_force as ufl
from tests.oracles import assert_sound
from tests.support import NO_SWITCHES, THOROUGHNESS, Inline


def _costs(rng, shape):
    """Small differences beside huge terms: some or all, whole or decimal, of one sign or both."""
    huge, small = rng.choice([2**30, 10**9, 10**11, 10**13]), rng.integers(0, 9, shape)
    kinds = [
        small + huge * (rng.random(shape) < 0.2),
        small + huge * (rng.random(shape) < 0.8),
        small + huge * rng.integers(1, 3, shape),
        small / 10 + min(huge, 10**11) * (-1) ** np.arange(shape[-1]),
    ]
    return kinds[rng.integers(4)]


def _gap(rng, seed):
    base = gap.small(seed)
    instance = GapInstance(_costs(rng, base.costs.shape), base.uses, base.capacities)
    return instance, *gap.feasible_assignments(instance)


def _ufl(rng, _):
    costs = _costs(rng, (rng.integers(2, 8), rng.integers(2, 9)))
    instance = UflInstance(np.abs(_costs(rng, costs.shape[:1])), costs)
    sets, values = ufl.all_solutions(instance.fixed_costs, costs)
    return instance, [*map(np.flatnonzero, sets)], values


def _cflp(rng, seed):
    demands, sourcing = rng.integers(1, 9, 4), ("multi", "single")[seed % 2]
    capacities = rng.integers(demands.sum() // 3, demands.sum(), 3)
    instance = CflpInstance(
        np.abs(_costs(rng, (3,))), capacities, demands, _costs(rng, (3, 4)), sourcing
    )
    sets = [np.flatnonzero(each) for each in product((0, 1), repeat=3)]
    solutions, values = [], []
    for solution in product(range(3), repeat=4) if seed % 2 else sets:
        with suppress(InvalidSolutionError):
            values.append(instance.evaluate(solution))
            solutions.append(solution)
    return instance, solutions, np.array(values, dtype=float)


def _maintenance(rng, seed):
    base = maintenance.small(seed)
    capacities, margins = (
        np.abs(_costs(rng, base.capacities.shape)),
        _costs(rng, base.margins.shape),
    )
    # Tenths beside the largest terms would be refused.
    if max(capacities.max(), margins.max()) > 10**12:
        capacities, margins = capacities.round(), margins.round()
    rules = base.classes, base.allowed, base.wraparound
    instance = MaintenanceInstance(capacities, base.durations, margins, *rules)
    schedules, reserves = maintenance.all_schedules(instance)
    return instance, schedules, -1.0 * reserves


def _pmedian(rng, _):
    costs = _costs(rng, (rng.integers(3, 9), rng.integers(2, 11)))
    sets, values = ufl.all_solutions(np.zeros(len(costs)), costs)
    pairs = sets.sum(axis=1) == 2
    return PmedianInstance(costs, 2), [*map(np.flatnonzero, sets[pairs])], values[pairs]


def _scp(rng, seed):
    base = scp.small(seed)
    rows = np.split(base.row_columns, base.row_starts[1:-1])
    instance = ScpInstance(_costs(rng, base.costs.shape), rows)
    covers, values = scp.all_covers(instance)
    return instance, [*map(np.flatnonzero, covers)], values


def _separable(rng, seed):
    """Monotone, with whole costs, so that both methods take it."""
    base = separable.small(3 * seed)
    costs = _costs(rng, base.costs.shape).round()
    costs = costs[np.lexsort((-costs, base.owners))]
    instance = SeparableInstance(base.owners, base.values, costs, base.uses, base.limits)
    options, values = separable.all_solutions(instance)
    return instance, instance.values[options], values


def _telemetry(rng, seed):
    base = telemetry.small(seed)
    rates = base.rates * 10**6 + rng.integers(-1, 1, base.rates.size) / 10 ** (seed % 2 * 6)
    instance = TelemetryInstance(rates.round(6), base.words, None, base.longest_frame, 3)
    maps = [best] if (best := telemetry.best_map(instance)) else []
    return instance, maps, np.zeros(len(maps))


def _odmp(rng, seed):
    base = odmp.small(seed)
    prices = rng.integers(0, 9, base.options.shape[1])
    costs = base.options @ (prices + 10**9 * (prices > 5))
    if seed % 2:
        costs = 10**11 + base.options @ prices / 10
    instance = OdmpInstance(costs, base.demands.round(), base.options, base.k)
    return instance, *odmp.all_solutions(instance)


def _mip(rng, seed):
    base = mip.small(seed - seed % 7 + seed % 5).mip_model()
    model = replace(base, costs=_costs(rng, base.costs.shape) * 1.0, sense="min", offset=0.0)
    return mip.decomposed(model, seed), *mip.all_solutions(model)


CASES = {
    "gap": _gap,
    "ufl": _ufl,
    "pmedian": _pmedian,
    "scp": _scp,
    "separable": _separable,
    "telemetry": _telemetry,
    "odmp": _odmp,
    "maintenance": _maintenance,
    "mip": _mip,
    "cflp": _cflp,
}
WEAK = [
    ("gap/posta", {"heuristic_share": 0, "root_iterations": 1}),
    ("gap/posta", {"heuristic_share": 0, "dual": "subgradient"}),
    ("gap/nauss", {"heuristic_share": 0}),
    ("ufl/posta", {"primal_effort": 0, "root_iterations": 1, "dual_ascent": False}),
    ("ufl/posta", {"primal_effort": 0, "root_iterations": 1, "dual_ascent": False, "handover": 0}),
    ("ufl/benders", {"cuts": "sum"}),
    ("cflp/lagrangian", {"root_iterations": 1, "node_iterations": 1}),
    ("separable/domain_cut", {"tabu_iterations": 0, "elimination": False}),
    ("pmedian/bundle", {"root_iterations": 1, "node_iterations": 1}),
    ("mip/branch_and_bound", NO_SWITCHES),
    ("pmedian/bundle", {"root_iterations": 30, "rest": "balls"}),
    ("pmedian/bundle", {"root_iterations": 30, "rest": "cuts"}),
]
EXACT = [(name, {}) for name in algorithm_names() if "/" in name and get_algorithm(name).exact]


@pytest.mark.parametrize(("name", "params"), [*EXACT, *WEAK, ("ufl/facets", {})], ids=str)
def test_against_brute_force(name, params):
    for seed in range((25 if name == "ufl/benders" else 80) * THOROUGHNESS):
        instance, solutions, values = CASES[name.split("/")[0]](np.random.default_rng(seed), seed)
        if get_algorithm(name).uses_a_decomposition and get_algorithm(name).refusal(instance):
            continue
        # The referee's sums are exact, and those of brute force only near enough to preselect.
        best = np.flatnonzero(values <= values.min(initial=np.inf) + 0.05)[:200]
        optimum = min((instance.evaluate(solutions[index]) for index in best), default=None)
        run = Inline(name, instance, **params)
        # Where large decimals cancel, the digits for a proof may be lost.
        must_prove = instance.objective.integral and get_algorithm(name).exact
        assert_sound(run, instance, optimum, must_prove, seed)
        if run.status == "optimal" and instance.objective.integral:
            assert run.primal == optimum, seed


@pytest.mark.parametrize(
    ("instance", "params", "optimum"),
    [
        (
            GapInstance(
                [[2, 3, 0, 2, 2**30 + 3], [4, 3, 4, 2, 0]],
                [[2, 6, 11, 8, 3], [8, 9, 4, 5, 10]],
                [9, 17],
            ),
            {"root_iterations": 1},
            2**30 + 16,
        ),
        (
            GapInstance(
                [[0, 2, 3, 1, 1, 2], [0, 4, 3, 1e9, 4, 1]],
                [[7, 8, 5, 7, 11, 3], [5, 2, 11, 6, 4, 4]],
                [8, 17],
            ),
            {"dual": "subgradient"},
            10**9 + 13,
        ),
    ],
)
def test_a_reduced_cost_that_equals_a_huge_gap_fixes_nothing(instance, params, optimum):
    run = Inline("gap/posta", instance, heuristic_share=0, **params)
    assert (run.status, run.primal) == ("optimal", optimum)


@pytest.mark.parametrize(("share", "forbidding"), [(0.3, 1e20), (0.8, 1e12), (0.8, 1e30)])
def test_the_size_of_a_forbidding_distance_does_not_matter(share, forbidding):
    base = generate_instances("pmedian", {"vertices": 60, "edges": 300, "p": 10})[0].instance
    forbidden = np.random.default_rng(0).random(base.distances.shape) < share
    moderate, huge = (
        PmedianInstance(np.where(forbidden, distance, base.distances), 10)
        for distance in (1e6, forbidding)
    )
    for name in ("pmedian/grasp", "pmedian/tabu"):
        assert (
            Inline(name, huge, iterations=50).reports
            == Inline(name, moderate, iterations=50).reports
        )
    assert_sound(Inline("pmedian/bundle", huge), huge, Inline("highs", moderate).primal, True)


def test_a_descent_ends_though_its_move_costs_have_lost_all_precision():
    rng = np.random.default_rng(0)
    distances = rng.integers(1, 100, (100, 100)) * np.where(rng.random((100, 100)) < 0.3, 1e20, 1)
    run = Inline("pmedian/grasp", PmedianInstance(distances, 10), iterations=20)
    assert run.counters["iterations"] == 20


def test_benders_finds_what_highs_cannot_tell_from_the_optimum():
    instance, _, values = _ufl(np.random.default_rng(11193), None)
    run = Inline("ufl/benders", instance)
    assert (run.status, run.primal) == ("optimal", values.min())
