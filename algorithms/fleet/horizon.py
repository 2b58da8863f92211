"""What both rolling horizon heuristics do: solve a window of days, fix its start, and move on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...problems.fleet import FleetInstance
from ...problems.fleet.instance import tables_of
from ...problems.fleet.simulation import as_solution
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import limit
from ..interface import Run
from ..mip.program import Program
from ..mip.subproblem import Effort, solve_part
from . import ad_hoc


@dataclass(frozen=True)
class HorizonParams(Parameters):
    iterations: int | None = parameter(None, "the most subproblems", minimum=0)
    gap: float = parameter(1e-4, "at which a subproblem counts as solved", minimum=0, maximum=1)
    fallback: bool = parameter(True, "whether the manual plan stands until the last subproblem")


def roll(instance: FleetInstance, params: HorizonParams, run: Run, window: int, step: int) -> None:
    """Voyages before `first` are fixed, those before `end` whole, and the later ones relaxed.

    Charters and leases are whole throughout, and never fixed.
    """
    # The subproblems never see the manual plan, so their course is the book's.
    if params.fallback:
        voyages, is_feasible = ad_hoc.manual_plan(tables_of(instance), ad_hoc.Params(), run)
        if is_feasible:
            run.report_solution(as_solution(voyages))
    program = Program(instance, run)
    model, days = program.model, np.asarray(instance.column_blocks())
    values, first, end, patience = np.zeros(days.size), 0, window, 1
    for iteration in range(limit(params.iterations)):
        if program.is_over():
            return
        # Subproblems get smaller and easier, so each may take twice its equal share of the time.
        steps_left = max(0, math.ceil((instance.days - end) / step))
        share = min(1.0, 2 * patience / (2 + steps_left))
        outcome = solve_part(
            program,
            replace(model, integer=model.integer & (days < end)),
            ~model.integer | (days < 0) | (days >= first),
            values,
            Effort(2**31 - 1, seconds=share * (run.time_limit - run.elapsed)),
            run.seed,
            mip_rel_gap=params.gap,
        )
        run.report_counters(iterations=iteration + 1)
        if first == 0:
            # Nothing is fixed, so the subproblem is a relaxation.
            program.prove(outcome.bound)
        if outcome.best is not None:
            if end >= instance.days:
                return
            values, first, end, patience = outcome.best, end - window + step, end + step, 1
        elif outcome.is_settled:
            # What was fixed leaves no solution, so the window reaches back.
            first = max(0, first - step)
        elif share == 1:
            return
        else:
            patience *= 2
