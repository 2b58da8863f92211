"""Resolution Search on the Lagrangian relaxation (section 4.3 of Posta's thesis, 2012)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.parameters import parameter
from ...problems.ufl import UflInstance
from ..common.ascent import CLIMBING, Ascent, ascend, begin_ascent, new_ascent
from ..common.compiled.arrays import Bools, Bytes, Floats, floats
from ..common.compiled.jit import copy_into, kernel
from ..common.compiled.slices import FINISHED, PAUSED, SLICE
from ..common.path_family import Clause, PathFamily
from ..common.progress import Progress
from ..common.resolution import (
    ResolutionParams,
    resolution_search,
    zero_one_clause,
    zero_one_nogoods,
    zero_one_values,
)
from ..interface import Algorithm, Run
from .companions import Companions, share_parameter
from .data import to_data, to_solution
from .primal import advance_primal, new_primal
from .relaxation import CLOSED, FREE, OPEN, Relaxation, evaluate, load, new_relaxation

_ROOT_STEPS = 1000
_FIRST_MOVES = 300
_MOVES_PER_CALL = 2
_PYTHON_WORK = SLICE // 4
"""What a subproblem costs outside the kernels, besides the passes over all links."""


@dataclass(frozen=True)
class Params(ResolutionParams):
    obstacle: Literal["dive", "thesis"] = parameter(
        "dive", "if the bound gives no nogood: open more facilities, or take a local optimum's"
    )
    steps: int = parameter(30, "the most bundle steps for a subproblem", minimum=1, maximum=10**9)
    heuristic_share: float = share_parameter()


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    obstacle = _Obstacle(instance, params, run)
    resolution_search([2] * instance.num_facilities, obstacle, params, obstacle.progress)


class _Obstacle:
    def __init__(self, instance: UflInstance, params: Params, run: Run) -> None:
        data = self._data = to_data(instance)
        self._params, self._relaxation = params, new_relaxation(data)
        self._ascent = new_ascent("bundle", instance.num_customers)
        self._primal = new_primal(data, run.seed)
        self._multipliers = np.minimum(data.alone, data.sorted_costs[:, :2].max(axis=1))
        self._usage = floats(0)
        self.progress = Progress(run, data.unit if data.whole else None, data.offset)
        self._companions = Companions(
            data, params.heuristic_share, run, lambda is_open, _: self._offer(is_open == 1)
        )

    def __call__(self, family: PathFamily) -> list[Clause]:
        progress, (variables, values) = self.progress, zero_one_values(family)
        self._search_locally()
        while not progress.is_over():
            fixed, to = np.array(variables, dtype=np.int64), np.array(values, dtype=np.int64)
            status = np.full(self._data.fixed.size, FREE, dtype=np.int8)
            status[fixed] = np.where(to == 1, OPEN, CLOSED)
            if (status == CLOSED).all():
                return [zero_one_clause(fixed, to)]
            self._companions.keep_up(self._relaxation.work + self._ascent.bundle.qp.work)
            bound, reduced_costs = self._bound(status)
            is_open = (status == OPEN) | (status == FREE) & (reduced_costs < 0)
            is_open[np.where(status == CLOSED, np.inf, reduced_costs).argmin()] = True
            self._offer(is_open)
            if nogoods := zero_one_nogoods(fixed, to, reduced_costs, bound - progress.cutoff):
                return nogoods
            if self._params.obstacle == "thesis" or not (status == FREE).any():
                return [self._local_nogood(is_open, status)]
            variables.append(
                int(np.where(status == FREE, self._usage * (1.2 - self._usage), -1).argmax())
            )
            values.append(1)
        return []

    def _search_locally(self) -> None:
        primal, event = self._primal, PAUSED
        most = max(_FIRST_MOVES, primal.iterations + _MOVES_PER_CALL)
        while event != FINISHED and not self.progress.is_over():
            event = advance_primal(primal, most)
            if primal.opening.best_cost <= self.progress.cutoff:
                self._offer(primal.opening.best == 1)

    def _bound(self, status: Bytes) -> tuple[float, Floats]:
        """The relaxation asks for no open facility here, so that each fixing has its own price."""
        data = self._data
        relaxation = self._relaxation
        ascent = self._ascent
        progress = self.progress
        relaxation.status[:], relaxation.fewest, relaxation.most = status, 0, status.size
        is_root, self._usage = not status.any(), floats(status.size)
        ascent.iterations, steps = 0, _ROOT_STEPS if is_root else self._params.steps
        while _climb(relaxation, ascent, self._multipliers, self._usage, progress.cutoff, steps):
            if progress.run.should_stop():
                break
        self._multipliers, self._usage = ascent.best.copy(), self._usage / ascent.iterations
        if is_root:
            progress.prove(ascent.best_value)
        relaxation.work += _PYTHON_WORK + data.costs.size
        terms = np.minimum(data.costs - self._multipliers, 0).sum(axis=1)
        # What sums in another order may differ by, for every facility that a nogood might free.
        return ascent.best_value + 1e-14 * terms.sum(), data.fixed + terms

    def _offer(self, is_open: Bools) -> None:
        cost = self._data.fixed[is_open].sum() + self._data.costs[is_open].min(axis=0).sum()
        if cost <= self.progress.cutoff:
            self.progress.improve(cost, to_solution(self._data, is_open))

    def _local_nogood(self, is_open: Bools, status: Bytes) -> Clause:
        """Proposition 2: opening facilities that do not pay singly cannot pay together."""
        data = self._data
        while True:
            changes = data.fixed - np.maximum(data.costs[is_open].min(axis=0) - data.costs, 0).sum(
                axis=1
            )
            best = np.where(status == FREE, changes, np.inf).argmin()
            if status[best] != FREE or changes[best] >= 0 or self.progress.run.should_stop():
                break
            is_open[best] = True
        self._offer(is_open)
        named = np.flatnonzero(is_open | (changes < 0))
        return zero_one_clause(named, is_open[named].astype(np.int64))


@kernel
def _climb(
    relaxation: Relaxation, ascent: Ascent, start: Floats, usage: Floats, cutoff: float, steps: int
) -> bool:
    """Returns whether it should go on."""
    if ascent.iterations == 0:
        load(relaxation, start)
        copy_into(ascent.trial, start)
        begin_ascent(
            ascent, start.size, cutoff, 0.3 * relaxation.data.scale, 1e-6 * relaxation.data.scale
        )
    end = relaxation.work + ascent.bundle.qp.work + SLICE
    while relaxation.work + ascent.bundle.qp.work < end:
        value = evaluate(relaxation, ascent.trial, ascent.gradient)
        for facility in relaxation.chosen[: relaxation.num_chosen]:
            usage[facility] += 1
        if ascend(ascent, value) != CLIMBING or ascent.iterations >= steps:
            return False
    return True


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    exact=True,
    summary="Resolution Search, with nogoods from the Lagrangian relaxation",
)
