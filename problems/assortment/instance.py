"""An assortment problem, and the check of a plan."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import Instance, as_indices, frozen_array
from ..mip_model import MipModel
from ..objective import Objective
from . import chain as limit
from .chain import CARRY, HALF, NO_CARRY, Chain, in_whole_numbers
from .fields import Floats, Ints, checked, completed, entry_error
from .model import Columns, build_model, reduced


class Plan(NamedTuple):
    layouts: Ints
    """The facings, by planogram, shelf and SKU."""
    uses: Ints
    """By store and planogram, 1 if the store has it."""
    stock: Ints
    """The units, by store and SKU."""


class AssortmentInstance(Instance):
    """Design planograms, give each store some with no SKU in common, and stock it for the most profit.

    `settings`, `skus` and `stores` map the headings of the file's tables to their figures. `demands`
    has the mean demand at the full price, by store and SKU. `rules` has 1 where a store must carry a
    SKU, and -1 where it must not. A solution is the arrays of a `Plan`, flat and one after another.
    Its value is the expected profit in cents.
    """

    problem = "assortment"

    def __init__(
        self,
        settings: Mapping[str, ArrayLike],
        skus: Mapping[str, ArrayLike],
        stores: Mapping[str, ArrayLike],
        demands: ArrayLike,
        rules: ArrayLike | None = None,
        sku_names: Sequence[str] | None = None,
        store_names: Sequence[str] | None = None,
    ) -> None:
        demands = frozen_array(demands, "demands", 2)
        self.num_stores, self.num_skus = demands.shape
        self.demands = checked(demands, demands.shape, "demand", "demand")
        self.settings = completed(settings, "setting", 1)
        self.skus = completed(skus, "sku", self.num_skus)
        self.stores = completed(stores, "store", self.num_stores)
        given = frozen_array(np.zeros(demands.shape) if rules is None else rules, "rules", 2)
        if given.shape != demands.shape or not np.isin(given, (NO_CARRY, 0, CARRY)).all():
            raise InputError("The rules must be -1, 0 or 1 for each store and SKU.")
        self.rules = given.astype(np.int64)
        self.sku_names = _names(sku_names, "sku", self.num_skus)
        self.store_names = _names(store_names, "store", self.num_stores)
        price, sale, clearance = (self.skus[f"{k}price"] for k in ("", "sale ", "clearance "))
        middle = np.where((sale == 0) & (self.skus["sale demand"] == 0), price, sale)
        for sku in np.flatnonzero((middle > price) | (clearance > middle)):
            cause = "the prices must fall from 'price' to 'sale price' to 'clearance price'"
            raise entry_error("sku", "price", sku, cause)
        self._chain = in_whole_numbers(
            self.settings, self.skus, self.stores, self.demands, self.rules
        )

    @property
    def objective(self) -> Objective:
        return Objective("max", True)

    def profit_curve(self, store: int, sku: int) -> Ints:
        """The expected profit in cents of 0, 1, 2, ... packs, up to the most that the store may hold."""
        starts, most_packs, profits = self._chain.curves
        return profits[int(starts[store, sku]) :][: int(most_packs[store, sku]) + 1].copy()

    def plan(self, solution: ArrayLike) -> Plan:
        """The parts of a solution."""
        chain, numbers = self._chain, as_indices(solution, 10**9, "count")
        first = chain.planograms * chain.shelves * self.num_skus
        second = first + self.num_stores * chain.planograms
        if numbers.size != second + self.demands.size:
            raise MalformedSolutionError(
                f"a plan has {second + self.demands.size} numbers, not {numbers.size}"
            )
        if numbers[first:second].max() > 1:
            raise MalformedSolutionError("a store's use of a planogram must be 0 or 1")
        return Plan(
            numbers[:first].reshape(chain.planograms, chain.shelves, -1),
            numbers[first:second].reshape(self.num_stores, -1),
            numbers[second:].reshape(self.demands.shape),
        )

    def evaluate(self, solution: ArrayLike) -> float:
        plan, (starts, _, profits) = self.plan(solution), self._chain.curves
        self._check_stock(self._displays(plan), plan.stock)
        return int(profits[starts + plan.stock // self._chain.packs].sum())

    def _displays(self, plan: Plan) -> Ints:
        """Puts up the planograms one by one. Returns the facings by store and SKU."""
        chain, facings = self._chain, np.zeros(self.demands.shape, dtype=np.int64)
        for store in np.flatnonzero(plan.uses.sum(axis=1) > chain.modules):
            raise InvalidSolutionError(
                f"'{self.store_names[store]}' has more planograms than its {chain.modules[store]} modules"
            )
        for number, layout in enumerate(plan.layouts):
            if (layout @ chain.widths > chain.shelf_length).any():
                raise InvalidSolutionError(f"a shelf of planogram {number} is overfull")
            counts = layout.sum(axis=0)
            for sku in np.flatnonzero(counts > chain.most_facings):
                raise InvalidSolutionError(
                    f"planogram {number} has too many facings of '{self.sku_names[sku]}'"
                )
            stores, skus = np.flatnonzero(plan.uses[:, number]), np.flatnonzero(counts)
            for store, sku in np.argwhere(facings[stores[:, None], skus])[:1]:
                raise self._fault(stores[store], skus[sku], "is in two planograms")
            facings[stores[:, None], skus] = counts[skus]
        return facings

    def _check_stock(self, facings: Ints, stock: Ints) -> None:
        chain = self._chain
        for is_wrong, cause in (
            ((facings == 0) & (self.rules == CARRY), "must be carried"),
            ((facings > 0) & (self.rules == NO_CARRY), "must not be carried"),
            ((facings == 0) & (stock > 0), "is stocked but not shown"),
            (stock < facings, "has less stock than facings"),
            (stock % chain.packs > 0, "is not stocked in whole packs"),
            (stock > chain.curves.most_packs * chain.packs, "is stocked beyond its profit curve"),
        ):
            if is_wrong.any():
                store, sku = np.argwhere(is_wrong)[0]
                raise self._fault(store, sku, cause)
        prices = chain.pack_values // chain.packs
        behind = np.maximum(stock - facings * chain.depths, 0) @ chain.widths
        values, sales = stock @ prices, stock @ (prices * chain.replenishments)
        for row, used, cause in (
            (limit.BACK_ROOM, behind, "back room"),
            (limit.BUDGET, values, "budget"),
            (
                limit.TURNOVER,
                HALF * values - chain.ratios[limit.TURNOVER] * sales,
                "stock-to-sales ratio",
            ),
        ):
            for store in np.flatnonzero(used > chain.limits[row]):
                raise InvalidSolutionError(f"'{self.store_names[store]}' exceeds its {cause}")
        if values.sum() > chain.limits[limit.CHAIN_BUDGET, 0]:
            raise InvalidSolutionError("the chain exceeds its budget")
        excess = HALF * values.sum() - chain.ratios[limit.CHAIN_TURNOVER, 0] * sales.sum()
        if excess > chain.limits[limit.CHAIN_TURNOVER, 0]:
            raise InvalidSolutionError("the chain exceeds its stock-to-sales ratio")

    def _fault(self, store: int, sku: int, cause: str) -> InvalidSolutionError:
        return InvalidSolutionError(
            f"in '{self.store_names[store]}', '{self.sku_names[sku]}' {cause}"
        )

    def why_infeasible(self) -> str | None:
        chain, is_needed = self._chain, self.rules == CARRY
        room = np.minimum(chain.modules, chain.planograms) * chain.shelves * chain.shelf_length
        is_too_wide = (is_needed & (chain.widths > chain.shelf_length)).any(axis=1)
        for store in np.flatnonzero(is_too_wide | (is_needed @ chain.widths > room)):
            return f"what '{self.store_names[store]}' must carry does not fit on its shelves"
        return None

    def mip_model(self) -> MipModel:
        """The chapter's master and pricing problems in one, with the planograms as variables."""
        return build_model(self._chain)

    def reduced_mip_model(self) -> MipModel:
        return reduced(self._chain, self.mip_model())

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return Columns(self._chain).solution(columns)

    def columns_from_solution(self, solution: ArrayLike) -> Floats | None:
        return Columns(self._chain).values(*self.plan(solution))

    def content(self) -> tuple[NDArray[Any], ...]:
        tables = (*self.settings.values(), *self.skus.values(), *self.stores.values())
        return *tables, self.demands, self.rules


def chain_of(instance: AssortmentInstance) -> Chain:
    return instance._chain


def _names(given: Sequence[str] | None, what: str, count: int) -> tuple[str, ...]:
    names = tuple([f"{what}{k + 1}" for k in range(count)] if given is None else given)
    if not len(set(names)) == len(names) == count:
        raise InputError(f"Each {what} must have a name of its own.")
    return names
