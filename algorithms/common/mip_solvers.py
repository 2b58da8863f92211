"""What the general MIP solvers have in common."""

import time
from dataclasses import replace

import numpy as np

from ...problems import Instance, MipModel
from ..interface import Run


def model_to_solve(instance: Instance) -> MipModel:
    """Without its objective if any solution would show the instance to be unbounded."""
    model = instance.mip_model()
    return replace(model, costs=np.zeros_like(model.costs)) if instance.has_improving_ray else model


def rounding_doubt(instance: Instance, model: MipModel) -> float:
    """What to take off a bound because whole costs are too large for float64 to tell them apart."""
    magnitude = np.abs(model.costs[model.integer]).sum() + abs(model.offset)
    if not instance.objective.integral or magnitude < 2.0**50:
        return 0.0
    return float(instance.objective.sign * magnitude * 2.0**-48)


def wait_for_the_clock(run: Run) -> None:
    """A solver's own clock runs on while reports are checked, so it can expire a moment early."""
    while not run.should_stop():
        time.sleep(0.001)
