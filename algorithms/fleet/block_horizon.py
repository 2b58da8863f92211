"""Sherali and Al-Yakoob's RHA2: a few long blocks of days that do not overlap."""

import math
from dataclasses import dataclass

from ...problems.fleet import FleetInstance
from ...problems.parameters import parameter
from ..interface import Algorithm, Run
from ..mip.program import needs_a_model
from .horizon import HorizonParams, roll


@dataclass(frozen=True)
class Params(HorizonParams):
    length: int = parameter(80, "the most days in a block", minimum=1, maximum=10**6)


def solve(instance: FleetInstance, params: Params, run: Run) -> None:
    length = math.ceil(instance.days / math.ceil(instance.days / params.length))
    roll(instance, params, run, length, length)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("fleet",),
    uses_a_model=True,
    objection=needs_a_model,
    revision="0.3.0",
    summary="RHA2: long blocks of days are solved and fixed in turn, and the first gives a bound",
)
