"""An instance's MIP model as these algorithms see it, and what they need it to be."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...problems import Instance, InvalidSolutionError, MipModel
from ...problems.mip.instance import FEASIBILITY_TOLERANCE
from ..common.compiled.arrays import Floats
from ..common.mip_solvers import model_to_solve, rounding_doubt
from ..common.progress import Progress
from ..common.units import common_unit
from ..interface import Run, without_a_model

_ENTRIES_A_SECOND = 4e6


class Program(Progress):
    """`model` is to be minimised, has no offset, and has whole costs and bounds where it can."""

    def __init__(self, instance: Instance, run: Run, all_whole: bool = False) -> None:
        """With `all_whole`, continuous columns are taken as whole."""
        model, sign = model_to_solve(instance), instance.objective.sign
        unit = (
            common_unit(model.costs)
            if model.whole_optimum or not model.costs[~model.integer].any()
            else None
        )
        super().__init__(run, unit, sign * model.offset, sign)
        costs, integer = sign * model.costs / self.unit, model.integer | all_whole
        self.model = replace(
            model,
            sense="min",
            costs=np.rint(costs) if self.whole else costs,
            offset=0.0,
            integer=integer,
            lower=np.where(integer, np.ceil(model.lower - FEASIBILITY_TOLERANCE), model.lower),
            upper=np.where(integer, np.floor(model.upper + FEASIBILITY_TOLERANCE), model.upper),
            row_lower=-_widened(-model.row_lower, model),
            row_upper=_widened(model.row_upper, model),
        )
        self.given_sides = model.row_lower, model.row_upper
        """The rows' sides before they were rounded."""
        self._instance = instance
        self.best: Floats | None = None
        self.unsettled = np.inf
        """The least bound of the subproblems that had to be given up for numerical trouble."""
        self.give_way: Callable[[], float] = lambda: np.inf
        """Lets a companion offer solutions. Returns the seconds that it can wait for its next turn."""

    def offer(self, columns: Floats) -> bool:
        """Report these columns if they are the best solution yet. False if the check refuses them."""
        solution = self._instance.solution_from_columns(columns)
        try:
            cost = (self.sign * self._instance.evaluate(solution) - self.offset) / self.unit
        except InvalidSolutionError:
            return False
        cost = round(cost) if self.whole else cost
        if cost <= self.cutoff:
            self.best = columns.copy()
            self.improve(float(cost), solution)
        return True

    def has_time_for(self, entries: float) -> bool:
        """For a step over so many entries of the matrix that cannot be interrupted."""
        return entries <= _ENTRIES_A_SECOND * (self.run.time_limit - self.run.elapsed + 0.1)

    def prove(self, bound: float) -> None:
        super().prove(min(bound, self.unsettled))


def _widened(sides: Floats, model: MipModel) -> Floats:
    """A row of whole columns gets the check's tolerance, so as to lose no solution that it takes."""
    matrix = model.matrix
    is_continuous = ~np.repeat(model.integer, np.diff(matrix.indptr))
    has_continuous = np.bincount(matrix.indices, is_continuous, sides.size) > 0
    has_fraction = np.bincount(matrix.indices, matrix.data % 1 != 0, sides.size) > 0
    wide = sides + FEASIBILITY_TOLERANCE
    return np.where(has_continuous, sides, np.where(has_fraction, wide, np.floor(wide)))


def needs_a_model(instance: Instance) -> str | None:
    """The `objection` of every algorithm here."""
    if refusal := without_a_model(instance):
        return refusal
    too_large = rounding_doubt(instance, instance.mip_model()) != 0
    return "its costs are too large for floating point" if too_large else None


def needs_binary_integers(instance: Instance) -> str | None:
    return needs_a_model(instance) or _beyond_zero_one(instance.mip_model(), False)


def needs_pure_binary(instance: Instance) -> str | None:
    return needs_a_model(instance) or _beyond_zero_one(instance.mip_model(), True)


def _beyond_zero_one(model: MipModel, pure: bool) -> str | None:
    wide = (model.lower <= -1) | (model.upper >= 2)
    if pure and (wide.any() or not (model.integer.all() or model.whole_optimum)):
        return "it needs pure 0-1 variables"
    return "it needs the integer variables to be 0-1" if (wide & model.integer).any() else None
