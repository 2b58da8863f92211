"""GRASP for any MIP: randomised fixing with propagation, and then the search with row weights.

The constructions learn twice over. Columns that have met conflicts are fixed first, and values are
drawn from a fading memory of the best solutions.
"""

from dataclasses import dataclass

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .program import Program, needs_a_model
from .weighting.search import Search


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves, of all searches", minimum=0)
    noise: float = parameter(0.5, "the most randomness of a construction", minimum=0, maximum=1)
    learning: float = parameter(
        0.5, "the best solution's share of the memory", minimum=0, maximum=1
    )


def solve(instance: Instance, params: Params, run: Run) -> None:
    program = Program(instance, run)
    search, memory, constructions = Search(program, limit(params.iterations)), None, 0
    while not search.is_over:
        search.walk_from(search.construction(params.noise * search.rng.random(), memory))
        constructions += 1
        run.report_counters(constructions=constructions)
        if program.best is not None and params.learning > 0:
            memory = (
                program.best
                if memory is None
                else memory + params.learning * (program.best - memory)
            )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    uses_a_model=True,
    objection=needs_a_model,
    summary="fix-and-propagate constructions that learn, each followed by the local search",
)
