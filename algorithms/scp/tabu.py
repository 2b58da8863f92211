"""Row weighting with tabu memory, on changing cores and on all columns. `rounds` runs it."""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .progress import begin
from .root import Root
from .rounds import Rounds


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
    root, most = Root(*start), limit(params.iterations)
    root.prepare(core_lp=False)
    rounds = Rounds(root, params.core, params.tenure, most)
    search = iter(rounds)
    while rounds.moves < most and not root.progress.is_over():
        next(search)
        run.report_counters(iterations=rounds.moves)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="row weighting with tabu memory on a Lagrangian core",
)
