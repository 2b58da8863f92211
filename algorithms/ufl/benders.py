"""Benders decomposition (Guignard and Spielberg's direct form), with an integer master in HiGHS.

The master has the openings y and each customer's cost z. For any level v, a customer costs at least

    z_j >= v - sum_i max(0, v - c_ij) y_i,

and the cut is tight at the level where the cheapest facilities' openings add up to one. Cuts are
first found for the master's LP, and then for its integer solutions until the bounds meet.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack

from ...problems import MipModel
from ...problems.objective import CONTRADICTION_TOLERANCE
from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.compiled.arrays import Bytes, Floats
from ..common.compiled.slices import SLICE
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Algorithm, Run
from .companions import Companions, share_parameter
from .data import Data, to_data, to_solution
from .rounding import Bounds

_VIOLATION = 1e-6
_MOST_LP_ROUNDS = 200
_WORK_A_SECOND = 2500 * SLICE
_WORK_A_ROUND = 20 * SLICE


@dataclass(frozen=True)
class Params(Parameters):
    cuts: Literal["customer", "sum"] = parameter(
        "customer", "a cut for each customer, or as published their sum"
    )
    lp_phase: bool = parameter(True, "first cut the master's LP")
    heuristic_share: float = share_parameter()
    iterations: int | None = parameter(None, "the most master problems", minimum=0)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    bounds, master = Bounds(data, run), _Master(data, params.cuts == "sum", run.seed)
    iterations, relaxed = 0, params.lp_phase

    def offer(is_open: Bytes, cost: float) -> None:
        if cost < bounds.cost:
            bounds.improve(cost, to_solution(data, is_open))

    companions, their_seconds = Companions(data, params.heuristic_share, run, offer), 0.0

    def search_locally() -> None:
        """HiGHS does not count its work, so the clock stands in, unless a limit asks for one course."""
        nonlocal their_seconds
        start = run.elapsed
        if params.iterations is None:
            companions.keep_up(_WORK_A_SECOND * (start - their_seconds))
        else:
            companions.keep_up(_WORK_A_ROUND * iterations)
        their_seconds += run.elapsed - start

    master.add_levels(bounds.start())
    # Cutting between the LP's solution and an inner point keeps the first rounds from zigzagging.
    inner = bounds.best.astype(np.float64)
    while iterations != params.iterations and not bounds.is_over():
        iterations += 1
        run.report_counters(iterations=iterations, cuts=master.highs.getNumRow() - 1)
        search_locally()
        if not relaxed:
            if not _solve_integer_master(master, bounds, search_locally):
                return
        elif solve_lp(master.highs, run):
            openings, estimates = master.solution()
            bounds.offer(openings)
            bounds.prove(master.trusted(master.highs.getObjectiveValue()))
            inner = (inner + openings) / 2
            added = master.add_cuts(inner, openings, estimates) or master.add_cuts(
                openings, openings, estimates
            )
            relaxed = added and iterations < _MOST_LP_ROUNDS
        else:
            relaxed = False


def _solve_integer_master(
    master: "_Master", bounds: Bounds, search_locally: Callable[[], None]
) -> bool:
    """Solve it once, and cut off what it underrates. Returns whether another round is needed."""
    highs, facilities, run = master.highs, bounds.best.size, bounds.run
    found: list[Floats] = []

    def on_solution(event: Any) -> None:
        found.append(np.rint(event.data_out.mip_solution[:facilities]))
        bounds.offer(found[-1])

    def on_progress(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            bounds.prove(master.trusted(event.data_out.mip_dual_bound))
        if not bounds.is_over():
            search_locally()
        if bounds.is_over():
            event.interrupt()

    master.make_integer(bounds.best.astype(np.float64))
    set_options(highs, time_limit=max(0.0, run.time_limit - run.elapsed) + 0.05)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    highs.clearCallbacks()
    status = highs.getModelStatus()
    if status in (highspy.HighsModelStatus.kInterrupt, highspy.HighsModelStatus.kTimeLimit):
        return not run.should_stop()
    if status == highspy.HighsModelStatus.kInfeasible and master.has_exclusions:
        bounds.prove(np.inf)
        return False
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'.")

    optimum, value = np.rint(master.solution()[0]), highs.getInfo().mip_dual_bound
    bounds.offer(master.completed(optimum))
    bounds.prove(master.trusted(value))
    if not master.add_cuts(optimum):
        # It has all its cuts, but HiGHS's tolerances can hide a solution that is slightly better.
        master.exclude(optimum)
    for solution in found:
        master.add_cuts(solution)
    return True


class _Master:
    def __init__(self, data: Data, summed: bool, seed: int) -> None:
        facilities, customers = data.costs.shape
        self._data, self._summed = data, summed
        # HiGHS's tolerances are absolute. Whole costs stay whole if moderate, and others become so.
        self._factor = (
            1.0 if data.whole and data.scale < 1e6 else 2.0 ** round(math.log2(1e4 / data.scale))
        )
        self.has_exclusions = False
        self._known: set[tuple[int, bytes]] = set()
        size = facilities + (1 if summed else customers)
        is_opening = np.arange(size) < facilities
        model = MipModel(
            sense="min",
            costs=np.append(data.fixed * self._factor, np.ones(size - facilities)),
            matrix=csc_array(is_opening[None, :].astype(np.float64)),
            row_lower=np.ones(1),
            row_upper=np.full(1, np.inf),
            # Free facilities are open, or they would multiply the solutions to exclude.
            lower=np.append(data.fixed == 0, np.zeros(size - facilities)),
            upper=np.where(is_opening, 1.0, np.inf),
            integer=is_opening,
        )
        self.highs: Any = new_highs(model, seed, relaxed=True)

    def trusted(self, value: float) -> float:
        """A bound of HiGHS's, less what its tolerances may have added."""
        return (value - CONTRADICTION_TOLERANCE * max(1.0, abs(value))) / self._factor

    def solution(self) -> tuple[Floats, Floats]:
        values, facilities = np.array(self.highs.getSolution().col_value), self._data.fixed.size
        return np.clip(values[:facilities], 0.0, 1.0), values[facilities:] / self._factor

    def completed(self, openings: Floats) -> Floats:
        """With its own facility for each customer that would pay more than that: what the cuts rate."""
        data, completed = self._data, openings.copy()
        overpaying = data.costs[openings > 0].min(axis=0) > data.alone
        completed[(data.costs[:, overpaying] + data.fixed[:, None]).argmin(axis=0)] = 1.0
        return completed

    def make_integer(self, incumbent: Floats) -> None:
        columns = np.arange(incumbent.size, dtype=np.int32)
        self.highs.changeColsIntegrality(
            columns.size, columns, np.ones(columns.size, dtype=np.uint8)
        )
        if incumbent.any():
            self.add_cuts(incumbent)
            self.highs.setSolution(columns.size, columns, incumbent)

    def exclude(self, openings: Floats) -> None:
        """Forbid this one solution, which has been offered."""
        columns = np.arange(openings.size, dtype=np.int32)
        self.highs.addRow(1 - openings.sum(), np.inf, columns.size, columns, 1 - 2 * openings)
        self.has_exclusions = True

    def add_cuts(
        self, point: Floats, openings: Floats | None = None, estimates: Floats | None = None
    ) -> bool:
        """Add the cuts tight at `point` that are new and, if an LP solution is given, that it violates."""
        data, every = self._data, np.arange(self._data.alone.size)
        places = (np.cumsum(point[data.order], axis=1) < 1 - 1e-9).sum(axis=1)
        levels = data.sorted_costs[every, np.minimum(places, point.size - 1)]
        return self.add_levels(levels, openings, estimates)

    def add_levels(
        self, levels: Floats, openings: Floats | None = None, estimates: Floats | None = None
    ) -> bool:
        """The same for the cuts at these levels, one for each customer."""
        data, every = self._data, np.arange(levels.size)
        # No optimal solution pays more than `alone`, and a lower level keeps coefficients small.
        levels = np.minimum(levels, data.alone)
        coefficients = np.maximum(levels[:, None] - data.costs.T, 0.0)
        keys = [(int(customer), levels[customer].tobytes()) for customer in every]
        if self._summed:
            keys = [(0, levels.tobytes())]
            coefficients = coefficients.sum(axis=0, keepdims=True)
            levels = levels.sum(keepdims=True)
        wanted = np.array([key not in self._known for key in keys])
        if openings is not None and estimates is not None:
            wanted &= levels - coefficients @ openings - estimates > _VIOLATION * data.scale
        rows = np.flatnonzero(wanted)
        self._known.update(keys[row] for row in rows)
        own = eye_array(levels.size, format="csr")[rows]
        matrix = hstack([csr_array(coefficients[rows] * self._factor), own], format="csr")
        status = self.highs.addRows(
            rows.size,
            levels[rows] * self._factor,
            np.full(rows.size, np.inf),
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refuses a cut: the costs may be too large.")
        return rows.size > 0


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    exact=True,
    summary="Benders decomposition with an integer master in HiGHS",
)
