"""The p-median relaxation, reductions, cuts and trees against brute force."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.sparse import csr_array

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.pmedian import neighbours
from boundbench.algorithms.pmedian.ball_lp import BallLp
from boundbench.algorithms.pmedian.balls import new_balls
from boundbench.algorithms.pmedian.half_cuts import half_cuts
from boundbench.algorithms.pmedian.recombination import Assignment, recombined
from boundbench.algorithms.pmedian.remainder import remainder_of
from boundbench.algorithms.pmedian.search import Search
from boundbench.problems import InputError, load_instance
from boundbench.problems.pmedian import PmedianInstance
from boundbench.problems.pmedian.on_points import PmedianOnPoints
from boundbench.problems.reading.points import Points
from boundbench.runners.execution.clock import ClockedRun
from tests.oracles import assert_sound, solved_case
from tests.support import DATA, THOROUGHNESS, Inline, needs_data


def _run():
    return ClockedRun(lambda _: False, 0, 60.0)


def _fractional(seed):
    """Each customer has a few cheap sites, which makes odd cycles."""
    rng = np.random.default_rng(seed)
    sites, customers = rng.integers(7, 12), rng.integers(15, 40)
    ranks = rng.random((sites, customers)).argsort(axis=0)
    costs = np.where(ranks < 2 + seed % 2, 0, 20) + rng.integers(0, 6, ranks.shape)
    return PmedianInstance(costs * (np.pi if seed % 5 == 0 else 1), int(rng.integers(2, 6)))


def _map(seed, count=12):
    """With repeated points, and weights of 0."""
    rng = np.random.default_rng(seed)
    metric = ("euclidean", "manhattan", "maximum", "great_circle")[seed % 4]
    coordinates = rng.integers(-9, 9, (count, 2)) * (10.0 if seed % 8 > 2 else 0.7)
    weights = rng.integers(0, 4, count) / (1, 1, 1, 1, 2)[seed % 5]
    points = Points(coordinates, weights, metric, ("floor", "nearest", "none")[seed % 3])
    return PmedianOnPoints(points, int(rng.integers(1, 6)))


def _solutions(instance):
    """All, and their values, from the best."""
    sets = np.array([*combinations(range(instance.num_sites), instance.p)])
    values = instance.distances[sets].min(axis=1).sum(axis=1)
    return sets[values.argsort()], np.sort(values)


def _relaxed(instance, incumbent):
    search = Search(neighbours.Costs(instance, _run()), _run())
    search.offer(incumbent)
    search._relax()
    for _ in range(4):
        search.relaxation.climb(10**6)
    return search


def _cost_on(lists, is_open):
    owners = np.repeat(np.arange(lists.horizons.size), np.diff(lists.starts))
    paid, served = lists.horizons.copy(), is_open[lists.sites]
    np.minimum.at(paid, owners[served], lists.costs[served])
    return paid.sum()


@pytest.mark.parametrize("rest", ["sites", "balls", "cuts"])
def test_each_tree_finds_and_proves_the_optimum_without_the_heuristic(rest, monkeypatch):
    # The rehearsal, which a process has only once, needs the heuristic.
    Inline("pmedian/bundle", _map(0))
    monkeypatch.setattr(
        Search, "_anneal", lambda self, *_: setattr(self, "work", self.work + 10**7)
    )
    branched = 0
    for seed in range(30 * THOROUGHNESS):
        instance = (_fractional(seed), _map(seed), solved_case("pmedian", seed)[0])[seed % 7 % 3]
        options = {"order": ("best", "depth")[seed % 2], "root_iterations": (1, 60)[seed % 4 // 2]}
        run = Inline("pmedian/bundle", instance, seed, rest=rest, **options)
        assert_sound(run, instance, instance.evaluate(_solutions(instance)[0][0]), True, seed)
        branched += run.counters.get("nodes", 0) > 1
    assert branched


@pytest.mark.parametrize("sifting", [False, True])
def test_the_remainder_keeps_each_better_solution_and_its_cost(sifting, monkeypatch):
    if sifting:
        for name, value in (("_MANY_LINKS", 0), ("_SAMPLE_SIZE", (1, 0)), ("_SAMPLE_STEPS", 50)):
            monkeypatch.setattr(f"boundbench.algorithms.pmedian.search.{name}", value)
        monkeypatch.setattr(Search, "follow", lambda *_: None)
    removed = opened = 0
    for seed in range(40 * THOROUGHNESS):
        instance = _fractional(seed) if seed % 2 else _map(seed // 2)
        sets, values = _solutions(instance)
        worse = np.flatnonzero(values > values[0] + 1e-6)
        if not worse.size:
            continue
        search = _relaxed(instance, sets[worse[min(seed % 3, worse.size - 1)]])
        remainder = remainder_of(search, 10**6)
        removed += instance.num_sites - search.relaxation.sites.size
        opened += remainder.opened.size
        for sites, value in zip(sets, (values - search.offset) / search.unit, strict=True):
            if value > search.cutoff + 1e-12:
                break
            is_open = np.isin(remainder.free, sites)
            assert search.relaxation.bound <= value + 1e-12, seed
            assert (np.isin(remainder.opened, sites).all(), is_open.sum()) == (True, remainder.p), (
                seed
            )
            assert _cost_on(remainder.lists, is_open) == pytest.approx(value), seed
    assert min(removed, opened) > 5


def test_every_solution_satisfies_the_rows_of_the_lp_at_its_own_cost():
    cuts = 0
    for seed in range(12 * THOROUGHNESS):
        instance, rng = _fractional(seed), np.random.default_rng(seed)
        costs, everywhere = neighbours.Costs(instance, _run()), np.arange(instance.num_sites)
        lists = costs.neighbours(everywhere, np.full(costs.num_customers, 1000.0), 10**6)
        balls = new_balls(lists, instance.num_sites)
        lp = BallLp(balls, instance.p, np.full(costs.num_customers, 3.0), 1.0, _run())
        sets, values = _solutions(instance)
        values = (values - costs.offset) / (costs.unit or 1)
        shares = (sets[:, :, None] == everywhere).any(axis=1)
        members = [
            lists.sites[first:end] for first, end in zip(balls.firsts, balls.ends, strict=True)
        ]
        missed = np.column_stack([~shares[:, own].any(axis=1) for own in members])
        paid = balls.constant + shares @ balls.site_costs + missed @ balls.weights
        assert paid == pytest.approx(values), seed
        for _ in range(4):
            assert lp.solve().bound <= values[0] + 1e-12, seed
            assert lp.bound_from(rng.normal(0, 1, lp._sides.size))[0] <= values[0], seed
            lp.add_steps()
            cuts += lp.add_cuts()
            columns = np.hstack([shares, missed[:, lp._balls_in_use]])
            assert (lp._matrix @ columns.T >= lp._sides[:, None]).all(), seed
    assert cuts > 10


def test_half_cuts_are_violated_and_lose_no_whole_point():
    corners, found = np.array([*product((0, 1), repeat=8)]), 0
    for seed in range(30 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        rows = rng.integers(-2, 3, (14, 8)) * (rng.random((14, 8)) < 0.3) * 1.0
        point = rng.choice([0, 0.25, 0.5, 0.5, 0.75, 1], 8)
        sides = np.floor(rows @ point)
        cuts, limits = half_cuts(csr_array(rows), sides, point, np.arange(8))
        feasible = corners[(corners @ rows.T >= sides).all(axis=1)]
        assert (cuts @ feasible.T >= limits[:, None]).all(), seed
        assert (cuts @ point < limits).all(), seed
        found += limits.size
    assert found > 10


def test_recombination_is_no_worse_than_either_solution():
    better = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        line = np.sort(rng.random(60))
        costs = np.abs(line[:, None] - line)
        pair = [np.sort(rng.permutation(60)[:15]) for _ in range(2)]
        one, other = (
            Assignment(np.isin(np.arange(61), s), s[costs[s].argmin(axis=0)], costs[s].min(axis=0))
            for s in pair
        )
        sites = recombined(one, other)
        saved = min(one.costs.sum(), other.costs.sum()) - costs[sites].min(axis=0).sum()
        assert (sites.size, saved > -1e-12) == (15, True), seed
        better += saved > 1e-9
    assert better > 15


@pytest.mark.parametrize("seed", range(24))
def test_points_have_the_values_and_neighbours_of_their_matrix(seed, monkeypatch):
    monkeypatch.setattr("boundbench.problems.reading.regions._REGION", 2 + seed % 7)
    instance, rng = _map(seed, 70), np.random.default_rng(seed)
    dense = PmedianInstance(instance.points.costs(), instance.p)
    chosen, sites = rng.permutation(70)[: instance.p], rng.permutation(70)[:30]
    assert instance.objective == dense.objective
    assert repr(instance.evaluate(chosen)) == repr(dense.evaluate(chosen))
    costs, matrix = (
        neighbours.Costs(instance, _run()),
        dense.distances.T[instance.regions.customers],
    )
    least = np.sort(matrix[:, sites])
    assert (costs.nearest(sites, 3) == least[:, :3]).all()
    for room in (10**6, 150):
        lists = costs.neighbours(sites, np.nextafter(least[:, 5], np.inf), room)
        assert lists.sites.size <= room
        for customer, links in enumerate(np.split(np.arange(lists.sites.size), lists.starts[1:-1])):
            expected = least[customer][least[customer] < lists.horizons[customer]].tolist()
            assert lists.costs[links].tolist() == expected
            assert matrix[customer, lists.sites[links]].tolist() == expected
    assert "_location" not in vars(instance)


def test_lists_without_room_give_sound_claims(monkeypatch):
    monkeypatch.setattr(neighbours, "_MOST_LINKS", 30)
    for seed in range(10 * THOROUGHNESS):
        instance = _map(seed) if seed % 2 else _fractional(seed)
        optimum = instance.evaluate(_solutions(instance)[0][0])
        assert_sound(Inline("pmedian/bundle", instance), instance, optimum, True, seed)


@pytest.mark.parametrize(("rest", "heuristic"), [("balls", "annealing"), ("sites", "tabu")])
def test_a_tree_holds_what_its_heuristic_finds(rest, heuristic, monkeypatch):
    monkeypatch.setattr("boundbench.algorithms.pmedian.companion._HEAD_START", 0)
    monkeypatch.setattr("boundbench.algorithms.pmedian.companion._SHARE", 5.0)
    instance = PmedianInstance(np.random.default_rng(0).integers(0, 1000, (200, 200)), 20)
    exact = Inline("pmedian/bundle", instance, rest=rest, node_limit=2)
    assert exact.primal <= Inline(f"pmedian/{heuristic}", instance, iterations=200).primal


def test_more_points_than_a_matrix_may_have(monkeypatch):
    monkeypatch.setattr("boundbench.problems.reading.points.MAX_POINTS", 50)
    instance = _map(3, 60)
    assert Inline("pmedian/bundle", instance).status == "optimal"
    assert Inline("pmedian/annealing", instance, iterations=50).referee.dual > 0
    assert "pmedian/annealing" in get_algorithm("pmedian/tabu").refusal(instance)
    for name in ("highs", "mip/lns", "mip/branch_and_price"):
        assert "60 points are more than the limit" in get_algorithm(name).refusal(instance)
    with pytest.raises(InputError, match="60 points are more than the limit"):
        instance.mip_model()


@needs_data
@pytest.mark.parametrize(("name", "p"), [("rl1304", 100), ("u1432", 20)])
def test_published_optima_above_the_lp_bound_are_proved(name, p):
    named = load_instance(DATA / "pmedian" / "tsplib" / f"{name}.tsp", "pmedian", p=p)
    assert_sound(
        Inline("pmedian/bundle", named.instance), named.instance, named.reference.value, True
    )
