"""The cutting plane method (Ralphs and Galati 2006, figure 4.2).

Its cuts are those of the family's `separator`, or without one, those of the blocks' hulls.
"""

from dataclasses import dataclass

from ...problems import Instance
from ...problems.parameters import Parameters, parameter
from ..interface import Run
from .decomposition.outer import Outer
from .decomposition.separation import Separation
from .decomposition.split import Split, decomposing


@dataclass(frozen=True)
class Params(Parameters):
    iterations: int | None = parameter(None, "the most rounds of cuts", minimum=0)


def solve(instance: Instance, params: Params, run: Run) -> None:
    split = Split(instance, run, params.iterations)
    outer, separation = Outer(split), Separation(split)
    if split.declared.separator:
        outer.cut(lambda point, _: separation.by_separator(point))
    else:
        outer.cut(lambda point, reduced: separation.by_blocks(point, reduced)[0])


ALGORITHM = decomposing(
    solve, Params, "a bound from the LP with the family's cuts, or those of the blocks' hulls"
)
