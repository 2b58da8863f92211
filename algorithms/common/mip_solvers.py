"""What the general MIP solvers have in common."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...problems import Instance, InvalidSolutionError, MipModel
from ..interface import Run


def model_to_solve(instance: Instance) -> MipModel:
    """Without its objective if any solution would show the instance to be unbounded."""
    return _bounded(instance, instance.mip_model())


def _bounded(instance: Instance, model: MipModel) -> MipModel:
    return replace(model, costs=np.zeros_like(model.costs)) if instance.has_improving_ray else model


class Reduced:
    """The family's reduced model, without the columns that are 0 and the rows that this leaves idle.

    A solver's presolve would remove these too, but only after they have been built and handed over.
    With a `seed`, its rows and columns are permuted.
    """

    def __init__(self, instance: Instance, seed: int | None = None) -> None:
        self._instance = instance
        self.model = self._whole = model = _bounded(instance, instance.reduced_mip_model())
        is_kept = (model.lower != 0) | (model.upper != 0)
        # Solvers take a model without columns for a special case.
        is_kept[:1] = True
        self._kept = np.flatnonzero(is_kept)
        if not is_kept.all():
            self.model = _restricted(model, self._kept)
        if seed is not None:
            rows, columns = map(np.random.default_rng(seed).permutation, self.model.matrix.shape)
            self.model, self._kept = _part(self.model, rows, columns), self._kept[columns]

    def solution(self, values: NDArray[np.float64]) -> NDArray[Any]:
        columns = np.zeros(self._whole.costs.size)
        columns[self._kept] = values
        return self._instance.solution_from_columns(columns)

    def columns(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        """A point of this model that is as good as the solution, if one is at hand. NaN is open."""
        instance, model = self._instance, self._whole
        columns = instance.columns_from_solution(solution)
        if columns is None:
            return None
        columns = np.asarray(columns, dtype=np.float64)
        if columns.shape != model.costs.shape:
            raise ValueError(
                f"columns_from_solution gives {columns.size} values for {model.costs.size} columns."
            )
        # The reductions keep an optimal solution, but perhaps not this one.
        clipped = np.clip(columns, model.lower, model.upper)
        if np.isnan(columns).any():
            return clipped[self._kept]
        if not _is_feasible(model, columns):
            try:
                mended = instance.solution_from_columns(clipped)
                values = instance.evaluate(solution), instance.evaluate(mended)
            except InvalidSolutionError:
                return None
            columns = instance.columns_from_solution(mended)
            is_worse = instance.objective.is_better(*values)
            if is_worse or columns is None or not _is_feasible(model, columns):
                return None
        return columns[self._kept]


def _is_feasible(model: MipModel, columns: NDArray[np.float64]) -> bool:
    """Within the solvers' usual tolerance."""
    rounded = np.where(model.integer, np.rint(columns), columns)
    rows = model.matrix @ rounded
    excesses = (
        np.abs(columns - rounded),
        np.maximum(model.lower - columns, columns - model.upper),
        np.maximum(model.row_lower - rows, rows - model.row_upper),
    )
    return all((excess <= 1e-6).all() for excess in excesses)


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
    return _part(model, rows, columns)


def _part(model: MipModel, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> MipModel:
    matrix = model.matrix.tocsc()[:, columns].tocsr()[rows].tocsc()
    matrix.eliminate_zeros()
    return replace(
        model,
        costs=model.costs[columns],
        matrix=matrix,
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
        column_names=None,
        row_names=None,
    )


def rounding_doubt(instance: Instance, model: MipModel) -> float:
    """What to take off a bound because whole costs are too large for float64 to tell them apart."""
    magnitude = np.abs(model.costs[model.integer]).sum() + abs(model.offset)
    if not instance.objective.integral or magnitude < 2.0**50:
        return 0.0
    return float(instance.objective.sign * magnitude * 2.0**-48)


class OwnLimit:
    """A limit for a solver's own clock, from now on. That clock runs on while reports are checked.

    Callbacks stop a search. This limit is for the phases in which the solver makes no call.
    """

    _OVERTIME = 0.05

    def __init__(self, run: Run) -> None:
        self._run, self._began = run, time.monotonic()
        self.seconds = self._wanted()

    def _wanted(self) -> float:
        left = max(0.0, self._run.time_limit - self._run.elapsed)
        return time.monotonic() - self._began + left + self._OVERTIME

    def give_back_checks(self, set_limit: Callable[[float], object]) -> None:
        """From a callback: raise the limit by the time that the run's clock has stood."""
        wanted = self._wanted()
        if wanted > self.seconds + self._OVERTIME / 2 and not self._run.should_stop():
            self.seconds = wanted
            set_limit(wanted)

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() - self._began >= self.seconds - self._OVERTIME


def wait_for_the_clock(run: Run) -> None:
    """A solver's `OwnLimit` can still expire a moment early."""
    while not run.should_stop():
        time.sleep(0.001)
