"""What the general MIP solvers have in common."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems import Instance, MipModel
from ..interface import Run


def model_to_solve(instance: Instance) -> MipModel:
    """Without its objective if any solution would show the instance to be unbounded."""
    return _bounded(instance, instance.mip_model())


def _bounded(instance: Instance, model: MipModel) -> MipModel:
    return replace(model, costs=np.zeros_like(model.costs)) if instance.has_improving_ray else model


class Reduced:
    """The family's reduced model, without the columns that are 0 and the rows that this leaves idle.

    A solver's presolve would remove these too, but only after they have been built and handed over.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.model = model = _bounded(instance, instance.reduced_mip_model())
        self._kept = (model.lower != 0) | (model.upper != 0)
        # Solvers take a model without columns for a special case.
        self._kept[:1] = True
        if not self._kept.all():
            self.model = _restricted(model, np.flatnonzero(self._kept))

    def solution(self, values: NDArray[np.float64]) -> NDArray[Any]:
        columns = np.zeros(self._kept.size)
        columns[self._kept] = values
        return self._instance.solution_from_columns(columns)


def _restricted(model: MipModel, columns: NDArray[np.int64]) -> MipModel:
    matrix, lower, upper = (
        model.matrix.tocsc()[:, columns],
        model.lower[columns],
        model.upper[columns],
    )
    matrix.eliminate_zeros()
    entries, count = matrix.tocoo(), matrix.shape[0]
    ends = entries.data * lower[entries.col], entries.data * upper[entries.col]
    least = np.bincount(entries.row, np.minimum(*ends), count)
    most = np.bincount(entries.row, np.maximum(*ends), count)
    # Sums of several terms may be rounded, so those rows stay.
    is_short = np.bincount(entries.row, minlength=count) <= 1
    rows = np.flatnonzero(~(is_short & (least >= model.row_lower) & (most <= model.row_upper)))
    return replace(
        model,
        costs=model.costs[columns],
        matrix=matrix.tocsr()[rows].tocsc(),
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        lower=lower,
        upper=upper,
        integer=model.integer[columns],
    )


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
