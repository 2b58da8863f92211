"""Decompose and cut (Ralphs and Galati 2006, figure 4.18)."""

from ...problems import Cut, Instance
from ..common.compiled.arrays import Floats
from ..interface import Run
from .cutting_planes import Params
from .decomposition.outer import Outer
from .decomposition.separation import Separation
from .decomposition.split import Split, decomposing


def solve(instance: Instance, params: Params, run: Run) -> None:
    split = Split(instance, run, params.iterations)
    separation = Separation(split)

    def separate(point: Floats, reduced: Floats) -> list[Cut]:
        if cuts := separation.by_separator(point):
            return cuts
        cuts, combinations = separation.by_blocks(point, reduced)
        if len(combinations) < len(split.blocks):
            return cuts
        return separation.beyond_blocks(combinations, point)

    Outer(split).cut(separate)


ALGORITHM = decomposing(
    solve, Params, "cutting planes that write the LP's solution in the blocks' points to cut it off"
)
