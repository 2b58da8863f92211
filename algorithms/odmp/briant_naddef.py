"""Briant and Naddef's method (2004): Lagrangian problem reduction, and then a search of what is left."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...problems.odmp import OdmpInstance
from ...problems.odmp.instance import choice_model
from ...problems.parameters import Parameters, parameter
from ..common.ascent import Method
from ..common.compiled.arrays import Floats
from ..common.compiled.slices import limit
from ..common.highs_mip import Status, solve_mip
from ..common.highs_model import new_highs, set_options
from ..common.units import instance_value
from ..interface import Algorithm, Run
from .compaction import AGGLOMERATION
from .companion import Companion
from .exchange import reset
from .fixings import FREE, IN, LOGIC, Fixings
from .hypergraph import HYPERGRAPH
from .probing import PROBING
from .reduced_costs import REDUCED_COSTS
from .reduction import Reduction, whole_problem
from .start import Production
from .tree import search_tree


@dataclass(frozen=True)
class Params(Parameters):
    dual: Method = parameter("bundle", "how the Lagrangian dual is solved")
    logic: bool = parameter(True, "fixing by logical implications, FLI 1 to 10")
    reduced_costs: bool = parameter(True, "fixing by reduced costs, FRC 1 to 7")
    probing: bool = parameter(True, "fixing by probing, FP 1 to 4")
    hypergraph: bool = parameter(True, "fixing by the free-node hypergraph, FH 1 to 5")
    agglomeration: bool = parameter(True, "merging models that have the same replacements left")
    steps: int | None = parameter(None, "the most dual steps in the first reduction", minimum=0)
    rest: Literal["tree", "highs", "none"] = parameter(
        "tree", "what solves the reduced problem; the paper has a MIP solver do it"
    )
    node_limit: int | None = parameter(None, "the most nodes after the reduction", minimum=0)

    @property
    def rules(self) -> int:
        groups = {
            LOGIC: self.logic,
            REDUCED_COSTS: self.reduced_costs,
            PROBING: self.probing,
            HYPERGRAPH: self.hypergraph,
            AGGLOMERATION: self.agglomeration,
        }
        return sum(bits for bits, wanted in groups.items() if wanted)


def solve(instance: OdmpInstance, params: Params, run: Run) -> None:
    production = Production(instance, run)
    has_solution = production.start_greedily()
    if production.is_over():
        return
    problem = whole_problem(production, params.rules)
    companion = Companion(production) if params.rest == "tree" else None
    reduction = Reduction(production, params.dual, companion)
    if has_solution:
        production.two_opt(np.ones(production.demands.size, dtype=np.bool_))
        reduction.reduce(problem, limit(params.steps))
        run.report_counters(steps=reduction.steps)
        _report_reduction(production, problem.fixings)
    if production.is_over() or params.rest == "none":
        return
    if params.rest == "tree" and has_solution:
        search_tree(production, reduction, problem, limit(params.node_limit))
    else:
        _solve_the_rest(production, problem.fixings, params.node_limit)


def _report_reduction(production: Production, fixings: Fixings) -> None:
    """The columns of the paper's Tables 1 to 3. Arcs that agglomeration has saved count as fixed."""
    full, graph, is_open = production.graph, fixings.graph, production.bound < production.cost
    models, arcs = len(full.masks), full.targets.size - full.own.size
    free_models = is_open * int((fixings.status == FREE).sum())
    free_arcs = is_open * int((graph.targets != graph.own[graph.owners]).sum())
    production.run.report_counters(
        fixed_models=models - free_models,
        fixed_arcs=arcs - free_arcs,
        not_fixed=free_models + free_arcs,
        fixed_share=1 - (free_models + free_arcs) / (models + arcs),
        reduction_lower=instance_value(production, production.bound),
        reduction_upper=instance_value(production, production.cost),
    )


def _solve_the_rest(production: Production, fixings: Fixings, node_limit: int | None) -> None:
    graph, run = fixings.graph, production.run
    owners, places = graph.owners.astype(np.int64), np.searchsorted(graph.models, graph.targets)
    is_self = graph.targets == graph.own[owners]
    # HiGHS's tolerances are absolute, so fractional overcosts are brought to a size that suits them.
    scale = (
        1.0 if production.whole else min(production.cost, graph.costs.max(initial=0) or 1.0) / 1e6
    )
    model = choice_model(graph.models.size, graph.k, owners, places, graph.costs / scale, is_self)
    model.lower[: graph.models.size] = fixings.status[graph.models] == IN
    highs = new_highs(replace(model, offset=graph.constant / scale), run.seed)
    set_options(highs, objective_bound=production.cost * (1 + 1e-6) / scale)

    def on_solution(columns: Floats) -> None:
        if reset(production.exchanges, graph.models[columns[: graph.models.size] > 0.5]):
            production.offer()

    def on_bound(bound: float) -> None:
        production.prove(bound * scale - production.whole * min(0.25, 1e-6 * abs(bound)))

    if solve_mip(highs, run, node_limit, on_solution, on_bound) in (
        Status.kInfeasible,
        Status.kUnboundedOrInfeasible,
    ):
        production.prove(np.inf)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("odmp",),
    exact=True,
    summary="Lagrangian relaxation with variable fixing, then branching or HiGHS on what is left",
)
