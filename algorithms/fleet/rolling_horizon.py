"""Sherali and Al-Yakoob's RHA1 of chapter 6, which is also the RHA of chapter 7."""

from dataclasses import dataclass

from ...problems import InputError
from ...problems.fleet import FleetInstance
from ...problems.parameters import parameter
from ..interface import Algorithm, Run
from ..mip.program import needs_a_model
from .horizon import HorizonParams, roll


@dataclass(frozen=True)
class Params(HorizonParams):
    window: int = parameter(30, "days whose voyages are whole at once", minimum=1, maximum=10**6)
    step: int = parameter(10, "of those, how many are then fixed", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step > self.window:
            raise InputError("step must be at most window.")


def solve(instance: FleetInstance, params: Params, run: Run) -> None:
    roll(instance, params, run, params.window, params.step)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("fleet",),
    uses_a_model=True,
    objection=needs_a_model,
    revision="0.3.0",
    summary="RHA1: a window of days slides over the model, and the first gives a bound",
)
