"""GRASP: a randomised greedy cover, improved by dropping some columns and covering anew."""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.arrays import Ints, ints
from ..common.compiled.jit import copy_into, kernel
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE, limit
from ..common.compiled.struct import Struct
from ..common.rng import uniform
from ..interface import Algorithm, Run
from .covers import LAGRANGIAN, Builder, complete, strip
from .matrix import Matrix
from .progress import begin
from .root import Root


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most constructions", minimum=0)
    noise: float = parameter(
        0.5, "greedy scores are raised at random by up to this share", minimum=0, maximum=1000
    )
    drop: float = parameter(0.4, "the share of a cover that a move drops", minimum=0, maximum=1)
    patience: int = parameter(300, "failed moves that end a local search", minimum=0, maximum=10**9)
    guidance: float = parameter(
        0.5,
        "the share of the Lagrangian multipliers that scores take off costs",
        minimum=0,
        maximum=1,
    )
    core: int = parameter(
        5, "the columns of least reduced cost kept for each row", minimum=1, maximum=10**6
    )


class _Search(Struct):
    builder: Builder
    current: Ints
    size: int = 0
    cost: float = 0.0
    cutoff: float = 0.0
    failures: int
    patience: int
    drop: float
    iterations: int = 0
    most: int


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if not (start := begin(instance, run)):
        return
    root = Root(*start)
    root.prepare(core_lp=False)
    progress, builder, core = root.progress, root.builder, root.core(params.core)
    builder.rule, builder.noise = LAGRANGIAN, params.noise
    builder.prices[: core.num_rows] = params.guidance * root.dual.multipliers
    search = _Search(
        builder=builder,
        current=ints(core.num_rows),
        failures=params.patience,
        patience=params.patience,
        drop=params.drop,
        most=limit(params.iterations),
    )
    event = PAUSED
    while event != FINISHED and not progress.is_over():
        search.cutoff = progress.cutoff - core.base
        event = _advance(core.matrix, search)
        run.report_counters(iterations=search.iterations)
        if event == IMPROVED:
            progress.offer(core, search.current[: search.size])


@kernel
def _advance(matrix: Matrix, search: _Search) -> int:
    """A move is kept unless it costs more."""
    builder = search.builder
    pause = builder.work + SLICE
    while builder.work < pause:
        builder.size, anew = 0, search.failures >= search.patience
        if anew:
            if search.iterations >= search.most:
                return FINISHED
            search.iterations += 1
        for column in search.current[: 0 if anew else search.size]:
            builder.chosen[builder.size] = column
            builder.size += uniform(builder.rng) >= search.drop
        complete(matrix, builder)
        cost = strip(matrix, builder)
        builder.work += 2 * matrix.costs.size
        search.failures = 0 if anew or cost < search.cost else search.failures + 1
        if anew or cost <= search.cost:
            copy_into(search.current, builder.chosen[: builder.size])
            search.size, search.cost = builder.size, cost
            if cost <= search.cutoff:
                return IMPROVED
    return PAUSED


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="randomised greedy covers on a Lagrangian core, with drop-and-cover local search",
)
