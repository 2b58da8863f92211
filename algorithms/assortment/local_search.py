"""Iterated local search over the planograms, in the manner of k-means.

A descent designs each planogram for its stores and lets each store choose again. A kick then builds
new planograms for a few like stores, or lets one planogram take SKUs from those that it stands beside.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.assortment.instance import AssortmentInstance, chain_of
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .buyer import Buyer
from .design import design
from .draft import Draft

_LONGEST_WAIT = 20
_STEP = 0.4


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most kicks", minimum=0)
    patience: int = parameter(
        3, "kicks in vain before it ends, for each pair of a store and a SKU", minimum=1
    )


def solve(instance: AssortmentInstance, params: Params, run: Run) -> None:
    chain, rng = chain_of(instance), np.random.default_rng(run.seed)
    buyer = Buyer(chain, run)
    draft = Draft(buyer, buyer.first_layouts())
    buyer.offer(draft.layouts, draft.uses)
    if not chain.modules.any():
        return
    tastes = np.sqrt(instance.demands / (instance.demands.sum(axis=1, keepdims=True) + 1e-9))
    # In a large chain, stocking and repricing take the time of several kicks.
    longest_wait = min(_LONGEST_WAIT, tastes.size // 100)
    iteration = improved = due = 0
    multipliers, has_news = buyer.latest(rng.random()), True
    while iteration < min(limit(params.iterations), improved + params.patience * tastes.size):
        if run.should_stop():
            break
        if has_news:
            # A store's best multipliers lie between those of the planograms that it wavers between.
            multipliers += _STEP * (buyer.latest(rng.random()) - multipliers)
            buyer.reprice(multipliers)
            draft, has_news = Draft(buyer, draft.layouts), False
        iteration += 1
        trial = _kicked(draft, tastes, rng)
        if trial.value >= draft.value:
            draft = trial
        if iteration >= due or iteration == params.iterations:
            due = iteration + 1 + min(longest_wait, iteration // 2)
            # In a small one the worth is a rough guide, and any trial that might win is stocked.
            shown = draft if longest_wait else trial
            has_news = shown.value + buyer.credit >= buyer.profit + 1
            if has_news and buyer.offer(shown.layouts, shown.uses):
                draft, improved = shown, iteration
        run.report_counters(iterations=iteration)


def _kicked(draft: Draft, tastes: Floats, rng: np.random.Generator) -> Draft:
    trial = draft.copy()
    if rng.random() < 0.55 and trial.uses.any(axis=0).all():
        _take_from_partners(trial, rng)
    else:
        _build_for_like_stores(trial, tastes, rng)
    trial.descend(rng, draft.value)
    return trial


def _build_for_like_stores(draft: Draft, tastes: Floats, rng: np.random.Generator) -> None:
    """Some of a store's modules get new planograms, in place of ones that few stores use."""
    buyer, count = draft.buyer, len(draft.layouts)
    store = rng.choice(np.flatnonzero(buyer.chain.modules))
    size = round(max(2.0, len(tastes) / 3) ** rng.random())
    like = np.argsort(-(tastes @ tastes[store]), kind="stable")[:size]
    worth = buyer.worth[like].sum(axis=0)
    worth[:, 1:] *= rng.lognormal(0, 0.5 / np.sqrt(worth.size), (len(worth), 1))
    modules = min(int(buyer.chain.modules[store]), count)
    new = 1 if rng.random() < 0.6 else int(rng.integers(1, modules + 1))
    kept = rng.permutation(np.flatnonzero(draft.uses[store]))[: modules - new]
    losses = draft.uses.sum(axis=0) * rng.lognormal(0, 1, count)
    losses[kept] = np.inf
    for planogram in np.argsort(losses, kind="stable")[:new].tolist():
        if (layout := design(buyer.chain, draft.without(worth, kept))) is not None:
            draft.put(planogram, layout)
            kept = np.append(kept, planogram)
    draft.reassign()


def _take_from_partners(draft: Draft, rng: np.random.Generator) -> None:
    """A SKU costs what it earns the partners, less a guess at what its room would earn them."""
    chain, planogram = draft.buyer.chain, int(rng.integers(len(draft.layouts)))
    worth, partners = draft.totals[planogram].copy(), draft.partners(planogram)
    for partner in partners:
        skus = np.flatnonzero(draft.facings[partner])
        facings = draft.facings[partner, skus]
        earned, lengths = draft.totals[partner, skus, facings], facings * chain.widths[skus]
        rent = (earned / lengths).min() * rng.uniform(0.5, 1.5)
        worth[skus, 1:] -= (earned - rent * lengths)[:, None]
    worth[:, 1:] *= rng.lognormal(0, 0.5 / np.sqrt(worth.size), (len(worth), 1))
    if (layout := design(chain, worth)) is not None:
        draft.put(planogram, layout)
        for partner in partners.tolist():
            draft.put(partner, draft.layouts[partner] * ~layout.any(axis=0))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("assortment",),
    summary="iterated local search that redesigns planograms and reassigns stores in turn",
)
