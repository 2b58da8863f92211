"""Daruka and Palekar's heuristic, in chapter 9 of Karlof (2006).

Stores, or averages of groups of stores, propose planograms from the duals of an LP. The real stores
then choose among those. That LP bounds nothing, since its columns are capped and its pricing is not
exact. The bound that is reported is the buyer's.
"""

from dataclasses import dataclass

import numpy as np

from ...problems.assortment.instance import AssortmentInstance, chain_of
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, ints
from ..common.compiled.slices import limit
from ..common.highs_mip import solve_mip
from ..common.highs_model import new_highs
from ..interface import Algorithm, Run
from .buyer import Buyer
from .choice import choose, overlaps
from .design import design
from .grouping import Grouping, group_stores
from .master import integer_master, store_duals

# A store's LP has the planograms that are worth most to it, besides those that it has proposed.
_LP_COLUMNS = 30
_MASTER_NODES = 200


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(
        None, "the most steps: groups that propose, and then exchanges", minimum=0
    )
    grouping: Grouping = parameter("sales", "what stores are grouped by")
    groups: int = parameter(20, "the number of groups", minimum=1)
    columns_per_store: int = parameter(
        2, "the most planograms that the duals of a store or group propose", minimum=0
    )
    columns: int = parameter(500, "the most planograms to choose from", minimum=1, maximum=5000)
    mip_size: int = parameter(
        2000, "the most stores times planograms for which HiGHS gets the integer master", minimum=0
    )


class _Search:
    def __init__(self, buyer: Buyer, params: Params) -> None:
        self.buyer, self.chain, self.params, self.iterations = buyer, buyer.chain, params, 0
        self.layouts: list[Ints] = []
        self.facings = ints(0, self.chain.widths.size)
        self._known: dict[bytes, int] = {}
        # Column 0 is the empty planogram.
        self.add(ints(self.chain.shelves, self.chain.widths.size))
        self.chosen = np.array([*map(self.add, buyer.first_layouts())])

    def add(self, layout: Ints) -> int:
        facings = layout.sum(axis=0)
        column = self._known.setdefault(facings.tobytes(), len(self.layouts))
        if column == len(self.layouts):
            self.layouts.append(layout)
            self.facings = np.vstack([self.facings, facings])
        return column

    def is_full(self) -> bool:
        return len(self.layouts) > self.params.columns

    def take_step(self) -> bool:
        if self.iterations >= limit(self.params.iterations) or self.buyer.run.should_stop():
            return False
        self.iterations += 1
        self.buyer.run.report_counters(iterations=self.iterations, columns=len(self.layouts) - 1)
        return True

    def propose(self, stores: Ints) -> None:
        """For the average of these stores."""
        worth = self.buyer.worth[stores].mean(axis=0)
        modules = min(int(np.ceil(self.chain.modules[stores].mean())), self.chain.planograms)
        own, free = [0], worth.copy()
        # The LP starts from planograms that fill the store: its duals seldom lead to such a set.
        while len(own) <= modules and not self.is_full():
            if (layout := design(self.chain, free)) is None:
                break
            own.append(self.add(layout))
            free[layout.any(axis=0), 1:] = -np.inf
        for _ in range(self.params.columns_per_store if modules else 0):
            if self.is_full() or self.buyer.run.should_stop():
                break
            values = worth[np.arange(len(worth)), self.facings].sum(axis=1)
            columns = np.union1d(own, np.argsort(-values, kind="stable")[:_LP_COLUMNS])
            rent, charges = store_duals(values[columns], self.facings[columns], modules)
            priced = worth - np.outer(charges, np.arange(worth.shape[1]) > 0)
            if (layout := design(self.chain, priced, rent + 0.01)) is None:
                break
            own.append(self.add(layout))

    def worth(self) -> Floats:
        return np.array([*map(self.buyer.worth_to_stores, self.facings)])

    def offer(self, chosen: Ints) -> None:
        facings = self.facings[chosen]
        worth = np.array([*map(self.buyer.worth_to_stores, facings)])
        uses, _ = choose(worth, overlaps(facings), self.chain.modules)
        self.buyer.offer(np.array([self.layouts[column] for column in chosen]), uses)

    def exchange(self, worth: Floats) -> None:
        """Each planogram in turn, the empty ones first, gives way to the best column."""
        overlap, chosen = overlaps(self.facings), self.chosen
        slot, settled = int(np.argmin(chosen)), 0

        def value(column: int) -> float:
            trial = np.where(np.arange(chosen.size) == slot, column, chosen)
            return choose(worth[trial], overlap[trial[:, None], trial], self.chain.modules)[1]

        while settled < chosen.size and self.take_step():
            best, settled, old = value(chosen[slot]), settled + 1, chosen[slot]
            for column in range(1, len(worth)):
                if self.buyer.run.should_stop():
                    break
                if (found := value(column)) > best:
                    best, chosen[slot], settled = found, column, 1
            if chosen[slot] != old:
                self.offer(chosen)
            slot = (slot + 1) % chosen.size

    def solve_master(self, worth: Floats) -> None:
        def offer(columns: Floats) -> None:
            chosen = np.flatnonzero(columns[: len(worth)] > 0.5)
            self.offer(np.pad(chosen, (0, self.chain.planograms - chosen.size)))

        run = self.buyer.run
        highs = new_highs(integer_master(self.chain, worth, self.facings), run.seed)
        start = np.isin(np.arange(len(worth)), self.chosen).astype(np.float64)
        highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        # HiGHS's bound holds for these columns only.
        solve_mip(highs, run, _MASTER_NODES, offer, lambda _: None)


def solve(instance: AssortmentInstance, params: Params, run: Run) -> None:
    buyer, rng = Buyer(chain_of(instance), run), np.random.default_rng(run.seed)
    search = _Search(buyer, params)
    search.offer(search.chosen)
    if run.should_stop():
        return
    buyer.reprice(buyer.latest(0.5))
    bound = buyer.bound()
    run.report_bound(bound)
    for stores in group_stores(instance.demands, params.grouping, params.groups, rng):
        if search.is_full() or not search.take_step():
            break
        search.propose(stores)
    if run.should_stop():
        return
    worth = search.worth()
    search.offer(search.chosen)
    search.exchange(worth)
    if worth.size <= params.mip_size and search.take_step():
        search.solve_master(worth)
    if not run.should_stop():
        buyer.reprice(buyer.multipliers)
        run.report_bound(min(bound, buyer.bound()))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("assortment",),
    summary="Daruka and Palekar's column generation, on stores or groups, with a Lagrangian bound",
)
