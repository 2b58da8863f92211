"""The strong LP in HiGHS, with cuts, and with only the links that it turns out to need.

Each customer has its cheapest links, and one column that stands for all the others at the cost of
the cheapest of them. That is a relaxation, and its optimum is the whole LP's if it uses no such column.
"""

from typing import Any

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ..common.compiled.arrays import Floats, Ints, ints
from ..common.highs_model import new_highs, set_options
from .data import Data
from .facet_separation import Facet

_FIRST_LINKS = 10, 50  # the fewest and the most


class StrongLp:
    """Its columns are the openings, the stand-ins, and then links. Its first rows are the customers'.

    Costs are in typical costs. `multipliers` are a guess at what each customer will pay.
    """

    def __init__(self, data: Data, multipliers: Floats, seed: int) -> None:
        facilities, customers = data.costs.shape
        size, every = facilities + customers, np.arange(customers)
        model = MipModel(
            sense="min",
            costs=np.append(data.fixed / data.scale, np.zeros(customers)),
            matrix=csc_array((np.ones(customers), (every, facilities + every))),
            row_lower=np.ones(customers),
            row_upper=np.ones(customers),
            lower=np.zeros(size),
            upper=np.full(size, np.inf),
            integer=np.zeros(size, dtype=np.bool_),
        )
        self.highs: Any = new_highs(model, seed, relaxed=True)
        set_options(self.highs, presolve="off", dual_feasibility_tolerance=1e-9)
        self._data = data
        self._cuts: dict[int, Facet] = {}  # by row
        self._columns = np.full(data.costs.shape, -1, dtype=np.int32)
        self._num_links = ints(customers)
        self._num_useful = (data.sorted_costs <= data.alone[:, None]).sum(axis=1)
        paid = (data.sorted_costs <= multipliers[:, None]).sum(axis=1)
        self._add_links(np.minimum(np.clip(2 * paid, *_FIRST_LINKS), self._num_useful))

    def point(self) -> tuple[Floats, Floats]:
        """The openings, and the links in the shape of the costs."""
        values = np.append(np.clip(self.highs.getSolution().col_value, 0.0, 1.0), 0.0)
        return values[: self._data.fixed.size], values[self._columns]

    def add_missing_links(self, links: Floats) -> bool:
        """Double the links of the customers that use their stand-in. Returns whether any does."""
        present = self._num_links
        short = (links.sum(axis=0) < 1 - 1e-6) & (present < links.shape[0])
        more = np.maximum(present + 1, np.minimum(2 * present, self._num_useful))
        if short.any():
            self._add_links(np.where(short, more, present))
        return bool(short.any())

    def _add_links(self, wanted: Ints) -> None:
        data, highs, places = self._data, self.highs, np.arange(self._data.fixed.size)
        customer, place = np.nonzero(
            (places >= self._num_links[:, None]) & (places < wanted[:, None])
        )
        facility, count, each = data.order[customer, place], place.size, np.arange(place.size)
        columns = self._columns[facility, customer] = highs.getNumCol() + each
        self._num_links = wanted

        zeros, endless = np.zeros(count), np.full(count, np.inf)
        costs = data.sorted_costs[customer, place] / data.scale
        highs.addCols(count, costs, zeros, endless, count, each, customer, np.ones(count))
        pairs, signs = np.column_stack([columns, facility]).ravel(), np.tile([1.0, -1.0], count)
        highs.addRows(count, -endless, zeros, 2 * count, 2 * each, pairs, signs)

        every = np.arange(wanted.size)
        next_costs = data.sorted_costs[every, np.minimum(wanted, places.size - 1)] / data.scale
        upper = np.where(wanted < places.size, np.inf, 0.0)
        highs.changeColsCost(every.size, places.size + every, next_costs)
        highs.changeColsBounds(every.size, places.size + every, np.zeros(every.size), upper)

    def add_cut(self, facet: Facet) -> None:
        """Without the links that the LP lacks, which leaves it valid."""
        links = self._columns[np.ix_(facet.facilities, facet.customers)][facet.counted]
        links = links[links >= 0]
        columns = np.append(links, facet.facilities)
        entries = np.repeat([1.0, -1.0], [links.size, facet.facilities.size])
        self._cuts[self.highs.getNumRow()] = facet
        self.highs.addRow(-np.inf, facet.limit, columns.size, columns, entries)

    def bound(self) -> float:
        """From the duals of the last solution, so that HiGHS's tolerances cannot make it wrong."""
        duals = np.array(self.highs.getSolution().row_dual) * self._data.scale
        priced = [(-duals[row], facet) for row, facet in self._cuts.items() if duals[row] < 0]
        return lagrangian_bound(self._data, duals[: self._num_links.size], priced)


def lagrangian_bound(data: Data, multipliers: Floats, priced: list[tuple[float, Facet]]) -> float:
    """With the customers' rows and the cuts relaxed: valid for any multipliers and positive prices."""
    costs, rebates, limits = data.costs.copy(), np.zeros(data.fixed.size), 0.0
    for price, facet in priced:
        costs[np.ix_(facet.facilities, facet.customers)] += price * facet.counted
        rebates[facet.facilities] += price
        limits += price * facet.limit
    # No sum has more terms than these, and each errs by that many roundings of its magnitude at most.
    error = 2.0**-51 * (len(priced) + sum(costs.shape) + 4)
    paid = costs <= multipliers * (1 + error)
    reduced = data.fixed - rebates + np.minimum(costs - multipliers, 0.0).sum(axis=1)
    reduced -= error * (data.fixed + rebates + paid @ np.abs(multipliers))
    gains = -np.minimum(reduced, 0.0).sum()
    magnitude = np.abs(multipliers).sum() + limits + gains
    return max(0.0, float(multipliers.sum() - limits - gains - error * magnitude))
