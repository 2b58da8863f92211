"""Paixão's root procedure, followed by dives with pricing and column fixing."""

from dataclasses import dataclass

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.slices import limit
from ..interface import Algorithm, Run
from .diving import Dives
from .progress import begin
from .root import Root
from .rounds import Rounds
from .team import Team

_TABU_SHARE = 0.3


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(
        None, "the most dives; 0 is the thesis's procedure", minimum=0
    )
    core_lp: bool = parameter(True, "whether the LP of a core gives multipliers")
    tabu: bool = parameter(True, "whether a tabu search takes turns with the dives")


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if not (start := begin(instance, run)):
        return
    root = Root(*start)
    root.prepare(params.core_lp, every_pass=params.iterations != 0)
    dives = Dives(root)
    helpers = [(Rounds(root), _TABU_SHARE)] if params.tabu else []
    team = Team((dives, 1 - _TABU_SHARE), *helpers)
    while dives.finished < limit(params.iterations) and not root.progress.is_over():
        next(team)
        run.report_counters(iterations=dives.finished, steps=root.climber.steps)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="reductions, subgradient steps with pricing, a core LP and dives; gives both bounds",
)
