"""Li, Sun and Wang's domain cut (2006, section 2.4), for nonlinear knapsacks. `tree` makes the cuts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.separable import SeparableInstance
from ..interface import Algorithm, Run
from .search import Search


@dataclass(frozen=True)
class Params(Parameters):
    node_limit: int | None = parameter(None, "the most boxes whose dual is solved", minimum=0)
    division: Literal["cuts", "halves"] = parameter(
        "cuts", "of a box: by the two domain cuts, or only in two"
    )
    elimination: bool = parameter(True, "drop the values whose reduced cost exceeds the gap")
    tabu_iterations: int = parameter(
        2000,
        "of a tabu search at the start, and then one for each box; 0 for none at all",
        minimum=0,
    )


def solve(instance: SeparableInstance, params: Params, run: Run) -> None:
    search = Search(instance, run, params.node_limit, params.elimination)
    if search.begin():
        search.start_walk(params.tabu_iterations)
        search.explore(cuts_domains=params.division == "cuts")


def _objection(instance: SeparableInstance) -> str | None:
    steps = np.diff(np.column_stack([-instance.costs, instance.uses]), axis=0)
    for option, column in np.argwhere((steps < 0) & (np.diff(instance.owners) == 0)[:, None]):
        what = f"'{instance.row_names[column - 1]}' falls" if column else "the cost rises"
        return (
            f"it needs costs that never rise and uses that never fall, but {what} as "
            f"'{instance.variable_names[instance.owners[option]]}' goes from "
            f"{instance.values[option]} to {instance.values[option + 1]}"
        )
    return None


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("separable",),
    exact=True,
    objection=_objection,
    summary="Lagrangian duals on boxes, from which dominated and infeasible corners are cut",
)
