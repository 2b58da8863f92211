"""Tiny awkward instances, and their optima by trying every plan: what algorithms are tested against."""

from functools import cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
from numpy.typing import ArrayLike

from .instance import AssortmentInstance, chain_of

_Facings = tuple[int, ...]
# A stock's value, and its value times its replenishments: all that the chain's limits ask about.
_Outcomes = dict[tuple[int, int], int]


def small(seed: int) -> AssortmentInstance:
    """With single facings, two shelves, packs, losses, rules, or one of the limits on stock."""
    rng, kind = np.random.default_rng(seed), seed % 8
    stores, skus = int(rng.integers(1, 3 if kind in (5, 6) else 4)), int(rng.integers(2, 4))
    prices = rng.integers(2, 10, skus)
    setting: dict[str, ArrayLike] = {
        "planograms": int(rng.integers(1, 3)),
        "shelves": 1 + (kind == 1),
        "shelf length": int(rng.integers(3, 6)),
    }
    sku: dict[str, ArrayLike] = {
        "width": rng.integers(1, 5, skus),
        "max facings": rng.integers(1, 3, skus) if kind in (1, 2, 3) else 1,
        "pack": rng.integers(1, 3, skus),
        "price": prices,
        "cost": (prices * rng.uniform(0.2, 0.8, skus)).round(1),
        "sale price": prices // 2,
        "sale demand": rng.choice([0, 0.5], skus),
        "holding cost": 0.2,
        "replenishments": rng.choice([1, 4], skus),
        "dispersion": rng.choice([0, 0, 2], skus),
    }
    store: dict[str, ArrayLike] = {"modules": rng.choice([0, *[1, 2] * 7], stores)}
    rules = None
    if kind == 2:
        store["back room"] = rng.integers(0, 8, stores)
    elif kind == 3:
        store["budget"] = rng.integers(5, 40, stores)
    elif kind == 4:
        store["stock to sales"] = 0.25
    elif kind == 5:
        setting["budget"] = int(rng.integers(10, 50))
    elif kind == 6:
        setting["stock to sales"] = 0.25
    elif kind == 7:
        rules = rng.choice([-1, 0, 0, 1], (stores, skus))
    return AssortmentInstance(setting, sku, store, rng.integers(0, 9, (stores, skus)) / 2, rules)


def _planograms(instance: AssortmentInstance) -> list[_Facings]:
    chain = chain_of(instance)
    counts = np.array(list(product(*map(range, chain.most_facings + 1))))
    shelves = counts[counts @ chain.widths <= chain.shelf_length]
    totals = map(sum, combinations_with_replacement(shelves, chain.shelves))
    return sorted(
        {tuple(np.asarray(t).tolist()) for t in totals if np.all(t <= chain.most_facings)}
    )


def _is_within(value: int, sales: int, budget: float, ratio: float) -> bool:
    is_turning = ratio == np.inf or 500 * value <= round(1000 * ratio) * sales
    return is_turning and value <= 100 * budget + 1e-6


def _stockings(instance: AssortmentInstance, store: int, facings: _Facings) -> _Outcomes:
    chain, outcomes = chain_of(instance), _Outcomes()
    choices = []
    for sku, count in enumerate(facings):
        if instance.rules[store, sku] == (-1 if count else 1):
            return {}
        curve, options = instance.profit_curve(store, sku).tolist(), []
        for packs, profit in enumerate(curve if count else [0]):
            units, value = packs * int(chain.packs[sku]), packs * int(chain.pack_values[sku])
            behind = max(0, units - count * int(chain.depths[sku])) * int(chain.widths[sku])
            if units >= count:
                options.append((profit, behind, value, value * int(chain.replenishments[sku])))
        choices.append(options)
    room, *limits = (instance.stores[k][store] for k in ("back room", "budget", "stock to sales"))
    for choice in product(*choices):
        profit, behind, value, sales = map(sum, zip(*choice, strict=True))
        if behind <= room and _is_within(value, sales, *limits):
            outcomes[value, sales] = max(profit, outcomes.get((value, sales), profit))
    return outcomes


def optimum(instance: AssortmentInstance) -> int | None:
    chain, planograms = chain_of(instance), _planograms(instance)
    limits = [float(instance.settings[name][0]) for name in ("budget", "stock to sales")]

    @cache
    def stockings(store: int, used: tuple[_Facings, ...]) -> list[tuple[int, int, int]]:
        columns = list(zip((0,) * instance.num_skus, *used, strict=True))
        if any(sum(map(bool, column)) > 1 for column in columns):
            return []
        outcomes = _stockings(instance, store, tuple(map(sum, columns)))
        return [(profit, *key) for key, profit in outcomes.items()]

    profits = []
    for chosen in combinations(planograms, min(chain.planograms, len(planograms))):
        options = []
        for store, modules in enumerate(chain.modules):
            subsets = (used for size in range(modules + 1) for used in combinations(chosen, size))
            own = [outcome for used in subsets for outcome in stockings(store, used)]
            options.append(own if min(limits) < np.inf else sorted(own)[-1:])
        for choice in product(*options):
            profit, value, sales = map(sum, zip(*choice, strict=True))
            if _is_within(value, sales, *limits):
                profits.append(profit)
    return max(profits, default=None)


def solved_case(seed: int) -> tuple[AssortmentInstance, float | None]:
    instance = small(seed)
    return instance, optimum(instance)
