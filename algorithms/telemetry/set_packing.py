"""Panton, John and Mason's method: the designs from the most efficient down, each placed exactly.

Every design before the one in hand has been refuted, so its cost is a bound, and the first that has
a placement is optimal. A design that is too large for the time left is passed over, and the bound
then stays at its cost.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...problems.instance import fix_columns
from ...problems.parameters import Parameters, parameter
from ...problems.telemetry import TelemetryInstance
from ...problems.telemetry.designs import Design, candidates
from ...problems.telemetry.instance import signals_of
from ...problems.telemetry.model import Packing
from ..common.compiled.arrays import Floats
from ..common.highs_mip import Status, solve_mip
from ..common.highs_model import new_highs
from ..interface import Algorithm, Run
from . import local_search

_ENTRIES_A_SECOND = 3e5
"""HiGHS begins with a heuristic that looks at no clock, and whose work grows with the matrix."""


@dataclass(frozen=True)
class Params(Parameters):
    cliques: bool = parameter(False, "whether the model has the pairwise clique rows")
    greedy: bool = parameter(True, "whether to begin with the best map that is placed greedily")
    moves: int = parameter(10_000, "of telemetry/local_search, to improve that map", minimum=0)
    node_limit: int | None = parameter(
        None, "the most nodes for one design, which is then passed over", minimum=0
    )


def solve(instance: TelemetryInstance, params: Params, run: Run) -> None:
    best = math.inf if run.initial_solution is None else instance.evaluate(run.initial_solution)
    if params.greedy:
        best = local_search.best_map(
            instance, local_search.Params(iterations=params.moves), run, best
        )
    is_proof, nodes = True, 0
    for tried, design in enumerate(candidates(signals_of(instance)), start=1):
        if is_proof:
            run.report_bound(design.cost)
        if design.cost >= best or run.should_stop():
            return
        has_map, used = _place(design, params, run)
        nodes += used
        run.report_counters(designs=tried, nodes=nodes)
        if has_map:
            return
        is_proof = is_proof and has_map is not None
    if is_proof:
        run.report_infeasible()


def _place(design: Design, params: Params, run: Run) -> tuple[bool | None, int]:
    """Whether the design has a map, which is then reported, or `None` at a limit. And the nodes."""
    most_entries = _ENTRIES_A_SECOND * (run.time_limit - run.elapsed + 0.1)
    # The slots' rows are counted first, since a large model takes long even to build.
    if design.length * sum(shape.width for shape in design.shapes) > most_entries:
        return None, 0
    packing = Packing([design])
    model = fix_columns(packing.model(params.cliques), zero=packing.columns_on_sync_words())
    if model.matrix.nnz > most_entries:
        return None, 0
    highs = new_highs(replace(model, costs=np.zeros(packing.size)), run.seed)
    found: list[Floats] = []
    # On large frames presolve takes longer than the search does without it.
    options = {"presolve": "off"}
    status = solve_mip(highs, run, params.node_limit, found.append, lambda _: None, options)
    nodes = max(0, highs.getInfo().mip_node_count)
    if found:
        run.report_counters(efficiency=design.efficiency)
        run.report_solution(packing.solution(found[0]))
        return True, nodes
    return False if status == Status.kInfeasible else None, nodes


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("telemetry",),
    exact=True,
    takes_a_start=True,
    summary="ranks the frame designs, and places or refutes each by set packing in HiGHS",
)
