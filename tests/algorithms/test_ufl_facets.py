"""Guignard's facets: each cut against all solutions, and the search against all inequalities."""

import itertools
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from boundbench.algorithms.common.highs_model import new_highs
from boundbench.algorithms.ufl.data import to_data
from boundbench.algorithms.ufl.facet_separation import VIOLATION, Separation
from boundbench.algorithms.ufl.strong_lp import StrongLp, lagrangian_bound
from boundbench.problems import generate_instances, load_instance
from boundbench.problems.ufl import UflInstance
from boundbench.problems.ufl.brute_force import all_solutions, optimum
from tests.oracles import assert_sound
from tests.support import DATA, THOROUGHNESS, Inline, needs_data

UNHURRIED = SimpleNamespace(should_stop=lambda: False)
both_forms = pytest.mark.parametrize("lifting", [True, False])


@pytest.fixture
def cuts(monkeypatch):
    """All that are added to an LP."""
    added, add_cut = [], StrongLp.add_cut
    monkeypatch.setattr(StrongLp, "add_cut", lambda lp, cut: (added.append(cut), add_cut(lp, cut)))
    return added


def _generated(seed=0, **recipe):
    return generate_instances("ufl", recipe, seed=seed)[0].instance


def _with_a_gap(seed):
    """Whole, fractional or shifted costs, and forbidden links of several sizes."""
    rng = np.random.default_rng(seed)
    shape = facilities, _ = rng.integers(4, 11), rng.integers(8, 25)
    cheap = rng.random(shape).argsort(axis=0) < rng.integers(2, facilities)
    costs = np.where(cheap, rng.integers(0, 9, shape), (60, 3000, 1e12)[seed % 3])
    noise = (0, rng.random(shape), -50, 1e9)[seed % 4]
    return UflInstance(rng.integers(90, 110, facilities), costs + noise)


def _assert_valid(facet, facilities):
    """For each set of open facilities, under the assignment that counts the most links."""
    is_open = all_solutions(np.zeros(facilities), np.zeros((facilities, 1)))[0][:, facet.facilities]
    counted = (is_open @ facet.counted).sum(axis=1)
    assert len(set(facet.customers)) == facet.customers.size
    assert len(set(facet.facilities)) == facet.facilities.size
    assert (counted - is_open.sum(axis=1)).max() <= facet.limit


@cache
def _point(seed):
    """A point of the strong LP, with five facilities and five customers."""
    rng = np.random.default_rng(seed)
    links = (rng.random((5, 5)).argsort(axis=0) < rng.integers(1 + (seed % 4 > 0), 5, 5)) * 1.0
    links *= 1 + rng.random((5, 5)) * (seed % 3) / 4
    links /= links.sum(axis=0)
    return links.max(axis=1), links


def _subsets(least):
    return [list(s) for size in range(least, 6) for s in itertools.combinations(range(5), size)]


@cache
def _all_inequalities(lifting):
    """As rows over the openings and then the links, with their right sides."""
    rows, limits = [], []
    for facilities, customers in itertools.product(_subsets(2), _subsets(2)):
        if lifting:
            maps = itertools.product(customers, repeat=len(facilities))
            omissions = [(facilities, list(each)) for each in maps]
        else:
            maps = itertools.product(facilities, repeat=len(customers))
            omissions = [
                (list(each), customers) for each in maps if len(set(each)) == len(facilities)
            ]
        whole = np.zeros((6, 5))
        whole[0, facilities], whole[1:][np.ix_(facilities, customers)] = -1, 1
        for omitted in omissions:
            rows.append(whole.copy())
            rows[-1][1:][omitted] = 0
            limits.append(len(customers) - 2)
    return np.reshape(rows, (-1, 30)), np.array(limits)


@both_forms
@pytest.mark.parametrize("greedy", [True, False])
def test_the_search_finds_a_cut_exactly_if_there_is_one(lifting, greedy, monkeypatch):
    """Without lifting, the inequalities are the paper's for all subsets and all onto maps."""
    if not greedy:
        monkeypatch.setattr("boundbench.algorithms.ufl.facet_separation._FLOOR_WEIGHTS", ())
    rows, limits = _all_inequalities(lifting)
    outcomes = []
    for seed in range(300 * THOROUGHNESS):
        openings, links = _point(seed)
        worst = (rows @ np.append(openings, links) - limits).max()
        separation = Separation(openings, links, np.zeros((5, 5)), lifting)
        facets = separation.find(10**9, UNHURRIED)
        assert separation.exhausted == (not facets), seed
        assert facets or worst <= VIOLATION, seed
        for facet in facets:
            _assert_valid(facet, 5)
            assert 0 < facet.violation(openings, links) <= worst + 1e-9, seed
            assert lifting or ((~facet.counted).sum(axis=0) == 1).all(), seed
        outcomes.append(bool(facets))
    assert 0.05 < np.mean(outcomes) < 0.95


@both_forms
def test_every_cut_and_bound_against_all_solutions(lifting, cuts):
    raised = 0
    for seed in range(36 * THOROUGHNESS):
        instance = _with_a_gap(seed)
        run = Inline("ufl/facets", instance, seed, lifting=lifting, iterations=20)
        assert_sound(run, instance, optimum(instance), False, seed)
        assert len(cuts) == run.counters.get("cuts", 0)
        raised += bool(cuts) and run.counters["root_bound"] > run.counters["lp_bound"] + 0.1
        while cuts:
            _assert_valid(cuts.pop(), instance.num_facilities)
    assert raised > 12


def test_the_bound_holds_for_duals_that_are_wrong(cuts):
    rng = np.random.default_rng(0)
    for seed in range(20 * THOROUGHNESS):
        instance = _with_a_gap(seed)
        Inline("ufl/facets", instance, iterations=1)
        data = to_data(instance)
        least = all_solutions(data.fixed, data.costs)[1].min()
        for _ in range(20):
            priced = [(rng.random() * data.scale / len(cuts), cut) for cut in cuts]
            multipliers = rng.random() * data.scale * rng.uniform(0.8, 1.2, data.alone.size)
            assert lagrangian_bound(data, multipliers, priced) <= least, seed
        cuts.clear()


@pytest.mark.parametrize("kind", ["kg_b", "kg_c", "gap"])
@pytest.mark.parametrize("first_links", [(1, 1), (10, 50)])
def test_no_rounds_give_the_bound_of_the_whole_lp(kind, first_links, monkeypatch):
    monkeypatch.setattr("boundbench.algorithms.ufl.strong_lp._FIRST_LINKS", first_links)
    instance = _generated(type=kind, facilities=40, customers=60)
    lp = new_highs(instance.mip_model(), 0, relaxed=True)
    lp.run()
    counters = Inline("ufl/facets", instance, iterations=0).counters
    assert counters["cuts"] == 0
    assert counters["root_bound"] == counters["lp_bound"]
    assert counters["lp_bound"] == pytest.approx(lp.getObjectiveValue(), rel=1e-8)


@both_forms
def test_one_facet_lifts_the_three_by_three_example(lifting):
    # A cost that is not whole keeps 4.5 from being rounded up to 5.
    instance = UflInstance(np.full(3, 1 + 1e-8 * np.pi), 1 + 9 * np.eye(3)[::-1])
    run = Inline("ufl/facets", instance, lifting=lifting)
    assert (run.status, run.counters["cuts"]) == ("optimal", 1)
    assert (run.counters["lp_bound"], run.counters["root_bound"]) == pytest.approx((4.5, 5))


@both_forms
def test_one_round_closes_the_papers_gap_family(lifting):
    instance = _generated(type="guignard", facilities=23, customers=30, duality_gap=10 / 21)
    assert set(instance.fixed_costs) == {6600}
    run = Inline("ufl/facets", instance, lifting=lifting)
    assert (run.status, run.primal, run.counters["iterations"]) == ("optimal", 13_230, 1)
    assert (run.counters["lp_bound"], run.counters["root_bound"]) == pytest.approx((6930, 13_230))


def test_a_search_that_runs_out_of_effort_does_not_claim_to_be_exhausted():
    instance = _generated(type="gap", facilities=70, customers=70)
    assert Inline("ufl/facets", instance).counters["exhausted"] == 1
    assert Inline("ufl/facets", instance, effort=1).counters["exhausted"] == 0


@needs_data
def test_a_public_instance_with_forbidden_links():
    named = load_instance(DATA / "ufl/kochetov-gap-b/331GapBS.txt", "ufl")
    run = Inline("ufl/facets", named.instance)
    assert_sound(run, named.instance, named.reference.value, False)
    assert run.counters["exhausted"] == 1
