"""The learning construction, with the Persistent Attractiveness Measure and Marginal Conditional Validity."""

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
    local_search: Literal["none", "steepest", "tabu"] = parameter("tabu", "after each construction")
    tabu_iterations: int = parameter(500, "the flips of that tabu search", minimum=0)
    step_factor: float = parameter(
        2.0, "PAM's a: the worth of an early step", minimum=0, maximum=10**6
    )
    rank_factor: float = parameter(
        3.0, "PAM's b: the worth of a high rank", minimum=0, maximum=10**6
    )
    ranks: int = parameter(
        4, "PAM's r*: the assignments noted at each step", minimum=1, maximum=1000
    )
    pam_ceiling: float = parameter(
        0.3, "the most that PAM adds to a scaled profit", minimum=0, maximum=10**6
    )
    mcv_probability: float = parameter(
        0.4, "the chance of enforcing what MCV finds", minimum=0, maximum=1
    )
    focus: bool = parameter(
        True, "on a large formula, mend clauses first, and rate only some flips"
    )


def solve(formula: Formula, params: Params, run: Run) -> None:
    run_multistart(
        formula,
        run,
        iterations=params.iterations,
        local_search=params.local_search,
        search_flips=params.tabu_iterations,
        adaptive=True,
        focus=params.focus,
        ranks=params.ranks,
        learning=(
            params.step_factor,
            params.rank_factor,
            params.pam_ceiling,
            params.mcv_probability,
        ),
    )


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=PROBLEMS,
    summary="greedy constructions that learn by PAM and MCV, each followed by a local search",
)
