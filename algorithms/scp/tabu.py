"""Row weighting with tabu memory, on changing cores of the columns. `weighting` has its moves."""

from dataclasses import dataclass
from itertools import count

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .progress import begin
from .root import Root
from .weighting import core_growth, search_core

_MOVES_PER_ROW = 100


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most moves", minimum=0)
    tenure: int = parameter(
        3, "the longest that a dropped column stays tabu", minimum=1, maximum=10**9
    )
    core: int = parameter(5, "columns for each row in the smallest core", minimum=1, maximum=10**6)


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if not (start := begin(instance, run)):
        return
    root, moves = Root(*start), 0
    root.prepare(core_lp=False)
    for round in count():
        if moves >= limit(params.iterations) or root.progress.is_over():
            return
        most = min(_MOVES_PER_ROW * root.part.num_rows + 10_000, limit(params.iterations) - moves)
        per_row = params.core * core_growth(round)
        moves += search_core(root, per_row, most, run.seed << 32 | round, params.tenure)
        run.report_counters(iterations=moves)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="row weighting with tabu memory on a Lagrangian core",
)
