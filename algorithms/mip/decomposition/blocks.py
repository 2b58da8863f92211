"""Optimising over one block: by the family's solver, as a knapsack, from a list of points, or in HiGHS."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from ....problems import InputError, MipModel
from ...common.compiled.arrays import Bytes, Floats, Ints, floats, ints
from ...common.compiled.jit import kernel
from ...common.compiled.struct import Struct
from ...common.highs_model import set_options, solve_lp
from ...common.knapsack import Knapsack, new_knapsack, solve_knapsack
from ..numerics.simplex import Simplex
from ..numerics.sub_mip import SubMip, is_believable
from ..numerics.tree import search
from ..program import Program
from .sides import EPSILON, TOLERANCE

_MOST_LISTED = 4096
_REMEMBERED = 10
_NODES = 500
_CELLS_AN_ITEM = 2**13
_Status = highspy.HighsModelStatus


class Answer(NamedTuple):
    bound: float
    """No point costs less. Infinite if there is none; minus infinity with a ray, or if nothing is known."""
    point: Floats | None = None
    ray: Floats | None = None


_EMPTY, _UNKNOWN = Answer(np.inf), Answer(-np.inf)


class Subproblem:
    """Its costs, bounds and points have an entry for each of its `columns`."""

    def __init__(
        self,
        program: Program,
        by_row: csr_array,
        rows: Sequence[int],
        solver: Callable[[Floats, Floats, Floats], Any] | None = None,
        title: str = "",
    ) -> None:
        self._program, self._by_row, self._solver, self._title = program, by_row, solver, title
        self.rows, whole = np.array(rows), program.model
        entries = [by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]] for row in rows]
        columns = self.columns = np.unique(np.concatenate(entries)).astype(np.int64)
        self.lower, self.upper = whole.lower[columns], whole.upper[columns]
        self.integer = whole.integer[columns]
        self.is_bounded = bool(np.isfinite(self.upper - self.lower).all())
        self._recent: deque[Floats] = deque(maxlen=_REMEMBERED)

    def solve(self, costs: Floats, lower: Floats, upper: Floats, size: float = 1.0) -> Answer:
        """`size` is that of the terms from which the costs were computed: what is far smaller is noise."""
        if not self.is_bounded and (ray := self._ray(costs, lower, upper, size)) is not None:
            start = self.solve(0 * costs, lower, upper)
            return start if start.point is None else Answer(-np.inf, start.point, ray)
        if self._solver is not None:
            answer = self._by_family(self._solver, costs, lower, upper)
        elif self._packing is not None:
            answer = self._as_knapsack(self._packing, costs, lower, upper, size)
        elif self._points is not None:
            answer = _cheapest(self._points, costs, lower, upper)
        else:
            answer = self._in_highs(costs, lower, upper)
        if answer.point is None:
            return answer
        magnitude = np.abs(costs) @ np.maximum(np.abs(answer.point), lower < upper)
        return Answer(answer.bound - 2 * EPSILON * (costs.size + 8) * magnitude, answer.point)

    @cached_property
    def model(self) -> MipModel:
        """Built on first use, as there may be thousands of blocks and little time."""
        whole, matrix = self._program.model, self._by_row[self.rows][:, self.columns].tocsc()
        sides = whole.row_lower[self.rows], whole.row_upper[self.rows]
        return MipModel(
            "min", floats(self.columns.size), matrix, *sides, self.lower, self.upper, self.integer
        )

    def _by_family(
        self, solver: Callable[..., Any], costs: Floats, lower: Floats, upper: Floats
    ) -> Answer:
        whole = self._program.model
        arguments = floats(whole.costs.size), whole.lower.copy(), whole.upper.copy()
        for argument, values in zip(arguments, (costs, lower, upper), strict=True):
            argument[self.columns] = values
        given = solver(*arguments)
        point = None if given is None else self._checked(given, lower, upper)
        cost = np.inf if point is None else float(costs @ point)
        rival = _cheapest(np.array(self._recent), costs, lower, upper) if self._recent else _EMPTY
        if rival.point is not None:
            slack = TOLERANCE * (1 + np.abs(costs) @ np.abs(rival.point))
            if rival.bound < cost - slack:
                found = "none" if point is None else f"one that costs {cost:.9g}"
                raise InputError(
                    f"The solver of {self._title} is not exact. It returns {found}, though one of "
                    f"its earlier points is within the bounds and costs {rival.bound:.9g}."
                )
        if point is not None:
            self._recent.append(point)
        return Answer(cost, point)

    def _checked(self, given: Any, lower: Floats, upper: Floats) -> Floats:
        whole, model, who = self._program.model, self.model, f"The solver of {self._title}"
        try:
            point = np.asarray(given, dtype=np.float64).reshape(whole.costs.shape)[self.columns]
        except (TypeError, ValueError):
            raise InputError(
                f"{who} must return None, or a value for each of the model's {whole.costs.size} columns."
            ) from None
        clean = self._cleaned(point, lower, upper)
        for place in np.flatnonzero(~(np.abs(clean - point) <= TOLERANCE)):
            kind = "a whole number" if self.integer[place] else "a number"
            raise InputError(
                f"{who} gives column '{whole.column_name(self.columns[place])}' the value "
                f"{point[place]:g}, but was asked for {kind} from {lower[place]:g} to {upper[place]:g}."
            )
        activity = model.matrix @ clean
        excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
        for place in np.flatnonzero(excess > TOLERANCE * (1 + 1e-3 * np.abs(activity))):
            raise InputError(
                f"{who} returns a point outside its block: row '{whole.row_name(self.rows[place])}' is "
                f"{activity[place]:g}, not {model.row_lower[place]:g} to {model.row_upper[place]:g}."
            )
        return clean

    def _cleaned(self, point: Floats, lower: Floats, upper: Floats) -> Floats:
        clean: Floats = np.clip(np.where(self.integer, np.rint(point), point), lower, upper)
        return clean + 0.0

    @cached_property
    def _packing(self) -> "_Packing | None":
        """If the block is one inequality with whole coefficients on 0-1 columns."""
        is_binary = self.integer & (self.lower >= 0) & (self.upper <= 1)
        if self.rows.size > 1 or not (is_binary.size and is_binary.all()):
            return None
        weights, items = self.model.matrix.toarray()[0], self.columns.size
        least, most = self.model.row_lower[0], self.model.row_upper[0]
        if least > weights[weights < 0].sum():
            weights, least, most = -weights, -most, -least
        total = np.abs(weights).sum()
        if least > weights[weights < 0].sum() or (weights % 1).any() or total >= 2**53:
            return None
        return _Packing(
            sack=new_knapsack(items, cells=min(2**20, _CELLS_AN_ITEM * items)),
            weights=weights.astype(np.int64),
            capacity=math.floor(np.clip(most, -total - 1, total)),
            profits=floats(items),
            sizes=ints(items),
            chosen=np.zeros(items, dtype=np.int8),
        )

    def _as_knapsack(
        self, packing: "_Packing", costs: Floats, lower: Floats, upper: Floats, size: float
    ) -> Answer:
        point = np.empty(costs.size)
        bound = _pack(packing, costs, lower, upper, point)
        if bound == np.inf:
            return _EMPTY
        if costs @ point - bound <= 1e-12 * costs.size * size:
            return Answer(bound, point)
        # The kernel has run out of patience.
        return self._in_highs(costs, lower, upper)

    @cached_property
    def _points(self) -> Floats | None:
        """All of them, if there are few to try."""
        counts = np.maximum(self.upper - self.lower + 1, 1)
        if not self.integer.all() or np.log2(counts).sum() > np.log2(_MOST_LISTED):
            return None
        every = [*product(*map(np.arange, self.lower, self.upper + 1))]
        points, model = np.reshape(every, (len(every), counts.size)), self.model
        activity = (model.matrix @ points.T).T
        fits = ((activity >= model.row_lower) & (activity <= model.row_upper)).all(axis=1)
        return np.compress(fits, points, axis=0)

    def _in_highs(self, costs: Floats, lower: Floats, upper: Floats) -> Answer:
        if self._program.run.should_stop():
            return _UNKNOWN
        run, model = self._program.run, replace(self.model, costs=costs, lower=lower, upper=upper)
        part = self._solved(model) if is_believable(model) else None
        bound, point = (part.verdict(), part.best()) if part else (None, None)
        if bound is None:
            bound, point, is_complete = search(
                Simplex(model, run.seed), partial(solve_lp, run=run), _NODES
            )
            if not is_complete:
                self._program.give_up(
                    "HiGHS's proofs do not count on numbers like a block's, so its bound is weaker."
                )
                point = (part or self._solved(model)).best() if point is None else point
        if bound == np.inf:
            return _EMPTY
        return _UNKNOWN if point is None else Answer(bound, point)

    def _ray(self, costs: Floats, lower: Floats, upper: Floats, size: float) -> Floats | None:
        """A direction in which the block has no end, and the cost falls."""
        falls, rises = np.isinf(lower), np.isinf(upper)
        if not (falls & (costs > 0) | rises & (costs < 0)).any():
            return None
        model, scaled = self.model, costs / (size + 0.1)
        cone = replace(
            model,
            costs=1e3 * scaled,
            row_lower=np.where(np.isinf(model.row_lower), -np.inf, 0.0),
            row_upper=np.where(np.isinf(model.row_upper), np.inf, 0.0),
            lower=-1.0 * falls,
            upper=1.0 * rises,
            integer=np.zeros_like(model.integer),
        )
        ray = self._solved(cone).best()
        return ray if ray is not None and scaled @ ray < -1e-10 else None

    def _solved(self, model: MipModel) -> SubMip:
        run = self._program.run
        part = SubMip(model, run.seed, for_a_bound=True)
        highs = part.highs
        # By default its points would use all the room that the check allows.
        set_options(highs, mip_feasibility_tolerance=1e-8, mip_heuristic_run_feasibility_jump=False)
        solve_lp(highs, run)
        if highs.getModelStatus() == _Status.kUnboundedOrInfeasible:
            set_options(highs, presolve="off")
            solve_lp(highs, run)
        return part


def _cheapest(points: Floats, costs: Floats, lower: Floats, upper: Floats) -> Answer:
    values = np.where(((points >= lower) & (points <= upper)).all(axis=1), points @ costs, np.inf)
    if values.min(initial=np.inf) == np.inf:
        return _EMPTY
    return Answer(float(values.min()), points[values.argmin()])


class _Packing(Struct):
    """A column of negative weight is complemented: its item stands for leaving it at 0."""

    sack: Knapsack
    weights: Ints
    capacity: int
    profits: Floats
    sizes: Ints
    chosen: Bytes


@kernel
def _pack(packing: _Packing, costs: Floats, lower: Floats, upper: Floats, point: Floats) -> float:
    """A bound on the least cost, and in `point` the best solution found."""
    room, cost = packing.capacity, 0.0
    for item in range(costs.size):
        weight, is_free = packing.weights[item], lower[item] < upper[item]
        point[item] = upper[item] if weight < 0 else lower[item]
        room -= weight * int(point[item])
        cost += costs[item] * point[item]
        packing.profits[item] = (costs[item] if weight < 0 else -costs[item]) if is_free else 0.0
        packing.sizes[item] = abs(weight)
        if packing.profits[item] <= 0:
            packing.chosen[item] = 0
    if room < 0:
        return np.inf
    profit = solve_knapsack(packing.sack, packing.profits, packing.sizes, packing.chosen, room)
    for item in range(costs.size):
        if packing.chosen[item]:
            point[item] = 1 - point[item]
    return cost - profit
