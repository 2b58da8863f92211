"""The Dantzig-Wolfe master: an LP over the known points and rays of the blocks.

Its rows are a convexity row for each block and then the sides. Its columns are the loose ones, two
artificial ones for each side, and then the pool. The artificial costs confine the duals to a box.
"""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ....problems import MipModel
from ...common.compiled.arrays import Floats, floats, ints
from ...common.highs_model import new_highs, set_options, solve_lp
from .hull import Combination
from .relaxation import Relaxation, Relaxed

_NEGLIGIBLE = 1e-9
_POOL_A_ROW = 6


class Master:
    """Inside HiGHS, costs are in typical costs."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._split = relaxation, relaxation.split
        self._blocks, self._costs = len(relaxation.places), relaxation.costs
        self._pool = csr_array((0, relaxation.costs.size))
        self._owners, self._is_point = ints(0), np.zeros(0, dtype=np.bool_)
        self._keys: list[int] = []
        self._last_used, self._solves = ints(0), 0
        self.columns = 0
        """How many have been generated."""
        self._weights = self._duals = floats(0)
        self.load()

    def load(self) -> None:
        """Build the LP, with the relaxation's sides as they now are."""
        sides, loose, model = self._relaxation.sides, self._relaxation.loose, self._split.model
        self._sides, self._across = sides, sides.matrix.T.tocsr()
        self._artificial = np.arange(2 * sides.count, dtype=np.int32) + np.int32(loose.size)
        first = self._first = loose.size + 2 * sides.count
        unit, ones = eye_array(sides.count), np.ones(self._blocks)
        body = hstack([sides.matrix[:, loose], unit, -unit])
        lp = MipModel(
            sense="min",
            costs=np.append(self._costs[loose] / self._split.scale, floats(2 * sides.count)),
            matrix=vstack([csr_array((self._blocks, first)), body], format="csc"),
            row_lower=np.append(ones, sides.lower),
            row_upper=np.append(ones, sides.upper),
            lower=np.append(model.lower[loose], floats(2 * sides.count)),
            upper=np.append(model.upper[loose], floats(2 * sides.count)),
            integer=np.zeros(first, dtype=np.bool_),
        )
        self._highs: Any = new_highs(lp, self._split.run.seed)
        set_options(
            self._highs, presolve="off", simplex_strategy=4, dual_feasibility_tolerance=1e-9
        )
        # A column of infinite cost, which to HiGHS is from 1e20, can crash its simplex method.
        set_options(self._highs, infinite_cost=1e300)
        self._hand_over(self._pool, self._owners, self._is_point)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Shut out the points and rays that leave these bounds on the model's columns."""
        self._purge()
        relaxation, pool, count = self._relaxation, self._pool, self._owners.size
        lower, upper = lower[relaxation.origins], upper[relaxation.origins]
        member = np.repeat(np.arange(count), np.diff(pool.indptr))
        low, high = lower[pool.indices], upper[pool.indices]
        leaves = np.where(
            self._is_point[member],
            (pool.data < low) | (pool.data > high),
            np.isfinite(np.where(pool.data > 0, high, low)),
        )
        # A point has no entry where it is 0, so the entries that it must have are counted.
        is_needed = (lower > 0) | (upper < 0)
        needed = np.array([is_needed[places].sum() for places in relaxation.places])
        lacks = np.bincount(member, is_needed[pool.indices], count) < needed[self._owners]
        is_out = (np.bincount(member, leaves, count) > 0) | (lacks & self._is_point)
        columns = np.append(np.arange(relaxation.loose.size), self._first + np.arange(count))
        self._highs.changeColsBounds(
            columns.size,
            columns.astype(np.int32),
            np.append(lower[relaxation.loose], floats(count)),
            np.append(upper[relaxation.loose], np.where(is_out, 0.0, np.inf)),
        )

    def use_costs(self, costs: Floats) -> None:
        self._costs = costs
        loose = costs[self._relaxation.loose]
        every = np.concatenate([loose, floats(self._artificial.size), self._pool @ costs])
        self._highs.changeColsCost(
            every.size, np.arange(every.size, dtype=np.int32), every / self._split.scale
        )

    def confine(self, centre: Floats, width: float) -> None:
        """Keep the multipliers within so many typical costs of the centre, which may be infinitely many."""
        count, is_open = self._artificial.size, width < np.inf
        middle, reach = centre / self._split.scale, (width if is_open else 0.0) / self._sides.norms
        self._highs.changeColsCost(
            count, self._artificial, np.append(reach + middle, reach - middle)
        )
        ends = np.full(count, np.inf if is_open else 0.0)
        self._highs.changeColsBounds(count, self._artificial, floats(count), ends)

    def solve(self) -> bool:
        """Returns whether the LP is optimal."""
        if not solve_lp(self._highs, self._split.run):
            self._highs.clearSolver()
            if not solve_lp(self._highs, self._split.run):
                self._split.give_up("HiGHS cannot solve a master problem.")
                return False
        solution = self._highs.getSolution()
        self._weights = np.array(solution.col_value)
        self._duals = np.array(solution.row_dual) * self._split.scale
        self._solves += 1
        self._last_used[self._weights[self._first :] > 0] = self._solves
        return True

    @property
    def value(self) -> float:
        return float(self._highs.getObjectiveValue() * self._split.scale)

    @property
    def multipliers(self) -> Floats:
        return self._duals[self._blocks :]

    def point(self) -> Floats | None:
        """The solution in the model's own columns, unless it needs an artificial column."""
        if (self._weights[self._artificial] > _NEGLIGIBLE).any():
            return None
        loose, model = self._relaxation.loose, self._split.model
        point: Floats = self._weights[self._first :] @ self._pool
        point[loose] = self._weights[: loose.size]
        return np.clip(point[: model.costs.size], model.lower, model.upper)

    def combinations(self) -> list[Combination]:
        """Each block's points in the solution."""
        weights = self._weights[self._first :]
        used = np.flatnonzero((weights > _NEGLIGIBLE) & self._is_point)
        members = [used[self._owners[used] == block] for block in range(self._blocks)]
        return [
            Combination(weights[own], list(self._pool[own][:, places].toarray()))
            for own, places in zip(members, self._relaxation.places, strict=True)
        ]

    def add(self, relaxed: Relaxed, all_new: bool = False) -> bool:
        """Add the points and rays that improve the last solution. Returns whether there were any."""
        reduced = self._costs if all_new else self._costs - self._across @ self.multipliers
        known, threshold = set(self._keys), -10 * _NEGLIGIBLE * self._split.scale
        entries, columns, owners, kinds, keys = [], [], [], [], []
        for block, answer in enumerate(relaxed.answers):
            places = self._relaxation.places[block]
            for is_point, values in ((True, answer.point), (False, answer.ray)):
                if values is None or (key := hash((block, is_point, values.tobytes()))) in known:
                    continue
                if all_new or reduced[places] @ values - is_point * self._duals[block] < threshold:
                    keys.append(key)
                    entries.append(values[values != 0])
                    columns.append(places[values != 0])
                    owners.append(block)
                    kinds.append(is_point)
        if not owners:
            return False
        parts = np.concatenate(entries), np.concatenate(columns), np.cumsum([0, *map(len, entries)])
        new = csr_array(parts, shape=(len(owners), self._costs.size))
        if not self._hand_over(new, np.array(owners), np.array(kinds)):
            self._split.give_up("A block's point is too large for HiGHS as a column of the master.")
            return False
        self._keys += keys
        self._pool = vstack([self._pool, new], format="csr")
        self._owners, self._is_point = (
            np.append(self._owners, owners),
            np.append(self._is_point, kinds),
        )
        self._last_used = np.append(self._last_used, [self._solves] * len(owners))
        self.columns += len(owners)
        self._split.run.report_counters(columns=self.columns)
        return True

    def _hand_over(self, members: csr_array, owners: Any, is_point: Any) -> bool:
        count, body = owners.size, members @ self._across
        # Each column starts with its entry in the convexity row, which is 0 for a ray.
        rows = np.insert(body.indices + self._blocks, body.indptr[:-1], owners)
        entries = np.insert(body.data, body.indptr[:-1], is_point)
        starts = body.indptr[:-1] + np.arange(count)
        status = self._highs.addCols(
            count,
            members @ self._costs / self._split.scale,
            floats(count),
            np.full(count, np.inf),
            entries.size,
            starts.astype(np.int32),
            rows.astype(np.int32),
            entries,
        )
        return bool(status != highspy.HighsStatus.kError)

    def _purge(self) -> None:
        """When the pool is full, forget the half that has been idle longest."""
        most = 50 + _POOL_A_ROW * (self._blocks + self._sides.count)
        if self._owners.size > most:
            leaving = np.sort(np.argsort(self._last_used, kind="stable")[: -most // 2])
            self._highs.deleteCols(leaving.size, (self._first + leaving).astype(np.int32))
            kept = np.delete(np.arange(self._owners.size), leaving)
            self._pool, self._keys = self._pool[kept], [self._keys[place] for place in kept]
            self._owners, self._is_point = self._owners[kept], self._is_point[kept]
            self._last_used = self._last_used[kept]
