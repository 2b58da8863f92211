"""GRASP, as section 1.4.3 of the chapter adapts it."""

from dataclasses import dataclass
from typing import Literal

from ...problems.maxsat import Formula
from ...problems.parameters import Parameters, parameter
from ..interface import Algorithm, Run
from .data import PROBLEMS
from .multistart import run_multistart


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most constructions", minimum=0)
    alpha: float = parameter(
        0.5, "an assignment may be this share below the best", minimum=0, maximum=1
    )
    local_search: Literal["none", "complete", "steepest"] = parameter(
        "steepest", "after each construction"
    )
    adaptive: bool = parameter(True, "adapt the emphasis on profit after each construction")
    complete_flips: int = parameter(2000, "the most flips of one complete search", minimum=0)


def solve(formula: Formula, params: Params, run: Run) -> None:
    run_multistart(
        formula,
        run,
        iterations=params.iterations,
        local_search=params.local_search,
        search_flips=params.complete_flips,
        adaptive=params.adaptive,
        alpha=params.alpha,
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=PROBLEMS,
    summary="GRASP: randomised greedy constructions, each followed by a local search",
)
