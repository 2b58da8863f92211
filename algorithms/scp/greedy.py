"""The greedy heuristics of Paixão's Procedure 2.9, after Balas and Ho."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from ...problems.parameters import Parameters, parameter
from ...problems.scp import ScpInstance
from ..common.compiled.arrays import Floats, floats
from ..interface import Algorithm, Run
from . import covers
from .matrix import Part
from .progress import Covering, begin
from .relaxation import price

_THESIS = (covers.LOG, covers.COST, covers.PRICED)
_RULES = {
    "thesis": _THESIS,
    "all": (*_THESIS, covers.RATIO, covers.RATIO_LOG2, covers.RATIO_LN),
    "cost": (covers.COST,),
    "ratio": (covers.RATIO,),
    "log": (covers.LOG,),
    "ratio_log2": (covers.RATIO_LOG2,),
    "ratio_ln": (covers.RATIO_LN,),
    "priced": (covers.PRICED,),
}


@dataclass(frozen=True)
class Params(Parameters):
    rule: Literal["all", "thesis", "cost", "ratio", "log", "ratio_log2", "ratio_ln", "priced"] = (
        parameter("all", "what a step minimises; thesis is log, cost and priced in turn")
    )
    candidates: Literal["both", "scarce", "all"] = parameter(
        "both", "scarce is the thesis's: columns of the open rows that have fewest"
    )
    iterations: int | None = parameter(None, "the most passes", minimum=0)


def solve(instance: ScpInstance, params: Params, run: Run) -> None:
    if start := begin(instance, run):
        progress, part = start
        builder = covers.new_builder(part, run.seed)
        modes = {"both": (True, False), "scarce": (True,), "all": (False,)}[params.candidates]
        passes = [(rule, scarce) for scarce in modes for rule in _RULES[params.rule]]
        for count, (rule, builder.scarce_first) in enumerate(passes[: params.iterations], start=1):
            run.report_counters(iterations=count)
            _make_pass(progress, part, builder, rule)
            if progress.is_over():
                return


def greedy_start(
    progress: Covering, part: Part, builder: covers.Builder, every_pass: bool
) -> Floats:
    """The thesis's three passes, and if asked the others of `scp/greedy`. Returns the third's row prices."""
    passes = list(product((True, False), _RULES["all"]))
    prices = floats(part.num_rows)
    for builder.scarce_first, rule in passes if every_pass else passes[: len(_THESIS)]:
        if progress.cost == np.inf or not progress.is_over():
            _make_pass(progress, part, builder, rule)
            if builder.scarce_first and rule == covers.PRICED:
                prices = builder.prices[: part.num_rows].copy()
    builder.scarce_first = False
    return prices


def _make_pass(progress: Covering, part: Part, builder: covers.Builder, rule: int) -> None:
    progress.offer(part, covers.greedy_cover(builder, part, rule))
    if rule == covers.PRICED:
        # The prices need not be dual feasible, so their sum is no bound. Their Lagrangian value is.
        prices = builder.prices[: part.num_rows]
        progress.prove(part.base + price(part.matrix, prices, floats(part.num_columns)))


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("scp",),
    summary="the best of a family of greedy rules, with a bound from their row prices",
)
