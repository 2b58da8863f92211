"""Relax and fix: a horizon rolls over blocks of the whole columns.

The blocks behind it are fixed, those in it are whole, and those ahead are relaxed. The first
subproblem fixes nothing, so its bound holds for the whole problem.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...problems import InputError, Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Ints
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .program import Program, needs_a_model
from .subproblem import Effort, solve_part


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most subproblems", minimum=0)
    blocks: int = parameter(8, "how many, where the family names none", minimum=1)
    window: int = parameter(2, "blocks that are whole at once", minimum=1)
    step: int = parameter(1, "of those, how many are then fixed", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step > self.window:
            raise InputError("step must be at most window.")


def solve(instance: Instance, params: Params, run: Run) -> None:
    program = Program(instance, run)
    model, block = program.model, _blocks(instance, program, params.blocks)
    count, values = int(block.max(initial=0)) + 1, np.zeros(model.costs.size)
    first, end = 0, params.window
    for iteration in range(limit(params.iterations)):
        if program.is_over() or (model.lower > model.upper).any():
            return
        steps_left = 1 + max(0, -(-(count - end) // params.step))
        effort = Effort(2**31 - 1, seconds=(run.time_limit - run.elapsed) / steps_left)
        part = replace(model, integer=model.integer & (block < end))
        outcome = solve_part(
            program, part, ~model.integer | (block >= first), values, effort, run.seed
        )
        run.report_counters(iterations=iteration + 1)
        if first == 0:
            program.prove(outcome.bound)
        if outcome.best is not None and end >= count:
            if program.best is None:
                program.give_up(
                    "The last subproblem's solution holds only within HiGHS's tolerances."
                )
            return
        if outcome.best is not None:
            values, first, end = outcome.best, end - params.window + params.step, end + params.step
        elif first > 0:
            # What was fixed may leave no solution, so the horizon reaches back.
            first = max(0, first - params.step)
        elif end >= count:
            program.give_up("HiGHS finds no solution, but that is no proof at these magnitudes.")
            return
        else:
            end += params.step


def _blocks(instance: Instance, program: Program, count: int) -> Ints:
    """For each column the number of its block, from 0 and without gaps. Only the whole ones' count."""
    integer, named = program.model.integer, instance.column_blocks()
    if named is None:
        named = (np.cumsum(integer) - 1) * min(count, integer.size) // max(1, integer.sum())
    if np.shape(named) != integer.shape:
        raise ValueError(f"column_blocks must give a block for each of the {integer.size} columns.")
    blocks = np.zeros(integer.size, dtype=np.int64)
    blocks[integer] = np.unique(np.asarray(named)[integer], return_inverse=True)[1]
    return blocks


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    uses_a_model=True,
    objection=needs_a_model,
    revision="0.3.0",
    summary="a rolling horizon over blocks of columns, with HiGHS, and the first subproblem's bound",
)
