"""A part of a `Program` for HiGHS: some columns fixed, and perhaps some relaxed."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...problems import MipModel
from ...problems.objective import CONTRADICTION_TOLERANCE
from ..common.compiled.arrays import Bools, Floats
from ..common.highs_model import set_options, solve_lp
from .numerics.sub_mip import SubMip
from .program import Program

_Status = highspy.HighsModelStatus
_PRESOLVE_PASSES = 20
"""HiGHS looks at no clock while it takes a model in, and seldom in its presolve."""


class Outcome(NamedTuple):
    best: Floats | None
    """All columns, the fixed ones too."""
    bound: float
    """On the subproblem's cost, if no column is fixed. It is infinite if there is no solution."""
    is_settled: bool
    """Whether HiGHS has ended its search. That is no proof."""
    work: int


class Effort(NamedTuple):
    """Nodes give the same course on any machine, unless the seconds end first."""

    nodes: int
    seconds: float = math.inf


def solve_part(
    program: Program,
    model: MipModel,
    free: Bools,
    values: Floats,
    effort: Effort,
    seed: int,
    *,
    start: bool = False,
    cutoff: float = math.inf,
    **options: object,
) -> Outcome:
    """The others have their `values`, from which HiGHS may `start`. Whole solutions are offered as found."""
    run, columns = program.run, np.flatnonzero(free)
    if not program.has_time_for(_PRESOLVE_PASSES * np.diff(model.matrix.indptr)[columns].sum()):
        return Outcome(None, -math.inf, False, 0)
    fixed = np.where(free, 0.0, values)
    part = SubMip(_without_fixed(model, columns, fixed), seed, for_a_bound=bool(free.all()))
    highs, scales = part.highs, part.scales
    set_options(highs, mip_max_nodes=effort.nodes, objective_bound=scales.cost * cutoff, **options)
    left = min(effort.seconds, run.time_limit - run.elapsed)
    set_options(highs, time_limit=max(left, 0.0) + 0.01)
    if start:
        places = np.arange(columns.size, dtype=np.int32)
        highs.setSolution(columns.size, places, values[columns] / scales.columns)
    is_whole = bool((model.integer | ~free)[program.model.integer].all())
    best, failures = None, []

    def take(point: Floats, is_last: bool = False) -> None:
        nonlocal best
        best = fixed.copy()
        best[columns] = point
        try:
            if (
                is_whole
                and model.costs @ best <= program.cutoff
                and (is_last or not program.needs_an_lp(best))
            ):
                program.offer(best)
        except Exception as error:
            # HiGHS would swallow it.
            failures.append(error)

    def watch(event: Any) -> None:
        if failures or run.should_stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(
        lambda event: take(part.point(event.data_out.mip_solution))
    )
    highs.cbMipInterrupt.subscribe(watch)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if (point := part.best()) is not None:
        take(point, is_last=True)
    if failures:
        raise failures[0]
    is_settled = status in (_Status.kOptimal, _Status.kInfeasible)
    has_bound = free.all() and cutoff == math.inf and (is_settled or model.integer.any())
    bound = part.verdict() if has_bound else -math.inf
    if bound is None:
        bound = part.lp_bound(partial(solve_lp, run=run, seconds=effort.seconds))
        if model.integer.any() and bound < program.cutoff:
            run.remark(
                "HiGHS's proofs do not count on numbers like these, so the bound is the LP's."
            )
    if program.whole and math.isfinite(bound):
        # It will be rounded up, and HiGHS's 7.000000003 must not become 8.
        bound -= min(0.25, CONTRADICTION_TOLERANCE * max(1.0, abs(bound)))
    return Outcome(best, bound, is_settled, max(info.simplex_iteration_count, 0))


def _without_fixed(model: MipModel, columns: Any, fixed: Floats) -> MipModel:
    matrix, given = model.matrix.tocsc()[:, columns], model.matrix @ fixed
    lower, upper = model.row_lower - given, model.row_upper - given
    # A row that has lost all its columns stays only if it is violated.
    rows = (
        (np.bincount(matrix.indices, minlength=given.size) > 0) | (lower > 1e-6) | (upper < -1e-6)
    )
    return replace(
        model,
        costs=model.costs[columns],
        offset=float(model.costs @ fixed),
        matrix=matrix if rows.all() else matrix.tocsr()[np.flatnonzero(rows)].tocsc(),
        row_lower=lower[rows],
        row_upper=upper[rows],
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
    )
