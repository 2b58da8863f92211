"""The parts of the assortment methods, each against brute force or an invariant."""

from itertools import combinations, product

import numpy as np
import pytest

from boundbench.algorithms.assortment.buyer import Buyer
from boundbench.algorithms.assortment.choice import choose, overlaps
from boundbench.algorithms.assortment.design import design, knapsack
from boundbench.algorithms.assortment.grouping import group_stores
from boundbench.algorithms.assortment.master import store_duals
from boundbench.problems import generate_instances
from boundbench.problems.assortment import AssortmentInstance
from boundbench.problems.assortment.brute_force import optimum, small
from boundbench.problems.assortment.instance import chain_of
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

METHODS = ["assortment/local_search", "assortment/column_generation"]


def generated(seed=0, **recipe):
    return generate_instances("assortment", recipe, seed=seed)[0].instance


def test_the_knapsack_is_exact():
    for seed in range(100 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        worth = np.where(rng.random((4, 3)) < 0.1, -np.inf, rng.integers(-3, 9, (4, 3)) / 3)
        worth[:, 0], widths, length = 0, rng.integers(1, 6, 4), rng.integers(0, 14)
        fitting = [c for c in product(range(3), repeat=4) if widths @ c <= length]
        counts = tuple(knapsack(worth, widths, length))
        assert counts in fitting
        best = max(worth[range(4), each].sum() for each in fitting)
        assert worth[range(4), counts].sum() == pytest.approx(best), seed


def test_a_design_fits_its_shelves_and_comes_close_to_one_long_shelf():
    chain = chain_of(generated(skus=300))
    for seed in range(20):
        gains = np.random.default_rng(seed).random((300, 4)) * [0, 1, 0.5, 0.2]
        worth, layout = gains.cumsum(axis=1), design(chain, gains.cumsum(axis=1))
        assert (layout @ chain.widths <= chain.shelf_length).all()
        pooled = knapsack(worth, chain.widths, chain.shelves * chain.shelf_length)
        value, most = (worth[range(300), each].sum() for each in (layout.sum(axis=0), pooled))
        assert 0.995 * most <= value <= most + 1e-9
        assert design(chain, worth, most + 1e-9) is None


def test_each_store_chooses_its_best_planograms():
    for seed in range(60 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        facings, worth = rng.random((6, 8)) < 0.2, 1.0 * rng.integers(-2, 9, (6, 5))
        uses, total = choose(worth, overlaps(facings), np.arange(5))
        assert total == (uses * worth.T).sum()
        for store in range(5):
            sets = [list(c) for size in range(store + 1) for c in combinations(range(6), size)]
            sets = [c for c in sets if facings[c].sum(axis=0).max() <= 1]
            assert np.flatnonzero(uses[store]).tolist() in sets
            assert uses[store] @ worth[:, store] == max(worth[c, store].sum() for c in sets), seed


def test_a_stores_duals_price_out_its_columns_and_add_up_to_its_lp():
    # Each two of the three overlap, so the LP takes half of each.
    worth, facings = np.array([4.0, 5, 6]), np.array([[1, 2, 0, 0], [0, 1, 1, 0], [1, 0, 3, 0]])
    rent, charges = store_duals(worth, facings, 2)
    assert 2 * rent + charges.sum() == pytest.approx(7.5)
    assert (worth <= rent + (facings > 0) @ charges + 1e-9).all()


def test_the_bound_holds_at_any_multipliers():
    tight = 0
    for seed in range(120 * THOROUGHNESS):
        instance, best = solved_case("assortment", seed)
        buyer, rng = Buyer(chain_of(instance), None), np.random.default_rng(seed)
        tight += best is not None and buyer.bound() == best > 0
        for scale in (1e-3, 0.3, 100) if best is not None else ():
            multipliers = scale * rng.random(buyer.multipliers.shape)
            multipliers[3:] = multipliers[3:, :1]
            buyer.reprice(multipliers * np.isfinite(buyer.chain.limits))
            assert buyer.bound() >= best, seed
    assert tight >= 10


def mixed(seed):
    """`small` has one kind of limit or rule at a time. This has any of them together."""
    base, rng = small(8 * seed + 1), np.random.default_rng(seed)
    demands = base.demands[:2]

    def sometimes(*values):
        return np.where(rng.random(len(demands)) < 0.5, rng.choice(values, len(demands)), np.inf)

    def limits():
        return {"budget": sometimes(8, 15, 25, 40), "stock to sales": sometimes(0.15, 0.25, 0.4)}

    settings = base.settings | {name: values[0] for name, values in limits().items()}
    stores = limits() | {"modules": base.stores["modules"][:2], "back room": sometimes(0, 2, 5)}
    skus = base.skus | {"depth": rng.integers(1, 3, base.num_skus)}
    rules = rng.choice([-1, 1, *[0] * 6], demands.shape)
    return AssortmentInstance(settings, skus, stores, demands, rules)


def test_claims_hold_when_limits_and_rules_come_together():
    optima = []
    for seed in range(40 * THOROUGHNESS):
        instance = mixed(seed)
        optima.append(optimum(instance))
        for name in ("highs", *METHODS):
            assert_sound(Inline(name, instance), instance, optima[-1], name == "highs", seed)
    assert None in optima
    assert sum(map(bool, optima)) > len(optima) / 3


@pytest.mark.parametrize("name", METHODS)
def test_a_ban_holds_beside_a_sku_that_must_be_carried(name):
    # The reward for the first store's SKU 0 cancels the penalty for its SKU 1.
    settings, skus = {"planograms": 2, "shelf length": 2}, {"width": 1, "cost": 1, "price": 5}
    instance = AssortmentInstance(settings, skus, {}, [[3, 1], [3, 3]], [[1, -1], [0, 1]])
    run = Inline(name, instance)
    assert (run.referee.fault, run.primal) == ("", optimum(instance))


@pytest.mark.parametrize("name", METHODS)
def test_a_budget_for_nothing_but_what_must_be_carried_has_a_plan(name):
    settings = {"planograms": 1, "shelves": 2, "shelf length": 2}
    skus = {"width": 1, "max facings": 3, "cost": [5, 1], "price": [6, 4]}
    instance = AssortmentInstance(settings, skus, {"budget": 8}, [[9, 9]], [[1, 0]])
    assert Inline(name, instance).primal == optimum(instance) == 100


def test_stores_are_grouped_by_what_is_asked():
    demands = np.array([[9.0, 0], [0, 9], [8, 0], [0, 8], [1, 0], [0, 1]])
    for by, count, sizes in (("size", 2, [2, 4]), ("none", 2, [1] * 6), ("both", 9, [1] * 6)):
        groups = group_stores(demands, by, count, np.random.default_rng(0))
        assert sorted(map(len, groups)) == sizes
    groups = group_stores(demands[:4], "sales", 2, np.random.default_rng(1))
    assert sorted(group.tolist() for group in groups) == [[0, 2], [1, 3]]


@pytest.mark.parametrize("name", METHODS)
def test_all_limits_and_rules_at_once_are_kept(name):
    base, rules = generated(stores=12, skus=20, planograms=4), np.zeros((12, 20))
    rules[:4, 0], rules[4:8, 1] = 1, -1
    skus = base.skus | {"replenishments": np.tile([1, 4], 10)}
    settings = base.settings | {"budget": 0.5 * base.stores["budget"].sum(), "stock to sales": 0.18}
    stores = base.stores | {"stock to sales": 0.2}
    limits = {"iterations": 40} | ({"mip_size": 0} if name == METHODS[1] else {})
    run = Inline(name, AssortmentInstance(settings, skus, stores, base.demands, rules), **limits)
    assert not run.referee.fault
    assert 0 < run.primal < Inline(name, base, **limits).primal


@pytest.mark.parametrize("grouping", ["none", "sales", "size", "both"])
def test_proposals_improve_on_one_range_for_all_and_keep_their_cap(grouping):
    instance, name = generated(stores=40, skus=29, planograms=6), METHODS[1]
    run = Inline(name, instance, grouping=grouping, groups=8, columns=30, mip_size=0)
    assert 6 < run.counters["columns"] <= 30
    assert Inline(name, instance, iterations=0).primal < run.primal < min(run.bounds)


def test_the_local_search_comes_close_to_the_optimum():
    for seed in range(3):
        instance = generated(seed, stores=4, skus=6)
        best = Inline("highs", instance)
        assert best.status == "optimal"
        assert Inline(METHODS[0], instance).primal >= 0.98 * best.primal
