"""Greedy placement down the ranked designs, and then local search in those that it failed on.

No design can be refuted in this way, so they take turns, and each round is twice as long as the last.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from ...problems.parameters import Parameters, parameter
from ...problems.telemetry import TelemetryInstance
from ...problems.telemetry.designs import Design, candidates
from ...problems.telemetry.greedy import place_greedily
from ...problems.telemetry.instance import signals_of
from ..common.compiled.slices import limit
from ..common.rng import new_rng
from ..interface import Algorithm, Run
from .ejection import advance, completed, new_frame


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves; 0 is greedy placement", minimum=0)
    first_round: int = parameter(
        200, "the moves for each design in the first round", minimum=1, maximum=10**9
    )


def solve(instance: TelemetryInstance, params: Params, run: Run) -> None:
    cheapest = next(candidates(signals_of(instance)), None)
    if cheapest is None:
        run.report_infeasible()
        return
    run.report_bound(cheapest.cost)
    best_map(instance, params, run)


def best_map(
    instance: TelemetryInstance, params: Params, run: Run, known: float = math.inf
) -> float:
    """Report maps that cost less than the `known` one. Returns the least cost."""
    search = _Search(params, run, known)
    cheaper = takewhile(lambda design: design.cost < known, candidates(signals_of(instance)))
    designs, moves = search.round(cheaper, 0), params.first_round
    while designs and search.iterations < search.most_iterations and not run.should_stop():
        designs, moves = search.round(designs, moves), 2 * moves
    return search.cost


class _Search:
    def __init__(self, params: Params, run: Run, cost: float) -> None:
        self.run, self.rng, self.cost = run, new_rng(run.seed), cost
        self.iterations, self.most_iterations = 0, limit(params.iterations)

    def round(self, designs: Iterable[Design], moves: int) -> list[Design]:
        """Try them in order until one has a map. Returns those that are cheaper than the best map."""
        failed: list[Design] = []
        for design in designs:
            if self._finds_map(design, min(moves, self.most_iterations - self.iterations)):
                return [each for each in failed if each.cost < design.cost]
            failed.append(design)
            if self.run.should_stop():
                break
        return failed

    def _finds_map(self, design: Design, moves: int) -> bool:
        frame = new_frame(design, place_greedily(design), self.rng)
        # Called even where there is nothing to do, so that a rehearsal compiles it.
        advance(frame, moves)
        while frame.waiting_count and frame.moves < moves and not self.run.should_stop():
            advance(frame, moves)
        self.iterations += frame.moves
        self.run.report_counters(iterations=self.iterations)
        if frame.waiting_count == 0:
            self.cost = design.cost
            self.run.report_counters(efficiency=design.efficiency)
            self.run.report_solution(design.solution(completed(frame)))
        return frame.waiting_count == 0


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("telemetry",),
    summary="greedy placement, and weighted ejections in the more efficient designs",
)
