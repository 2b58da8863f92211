"""An instance's MIP model as these algorithms see it, and what they need it to be."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...problems import Instance, InvalidSolutionError, MipModel
from ...problems.mip.tolerances import (
    FEASIBILITY_TOLERANCE,
    ROUNDING_SHARE,
    excess,
    magnifications,
    rows_with_continuous,
    whole_rows,
)
from ..common.compiled.arrays import Floats
from ..common.highs_model import solve_lp
from ..common.mip_solvers import model_to_solve, rounding_doubt
from ..common.progress import Progress
from ..common.units import common_unit, instance_value
from ..interface import Run, without_a_model
from .numerics.polishing import Polisher
from .numerics.scaling import Scales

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
        if ((rows := magnifications(model)) > 1).any():
            model = Scales(rows, np.ones(costs.size), 1.0).applied_to(model)
        self.given = replace(
            model,
            sense="min",
            costs=np.rint(costs) if self.whole else costs,
            offset=0.0,
            integer=integer,
            lower=np.where(integer, np.ceil(model.lower - FEASIBILITY_TOLERANCE), model.lower),
            upper=np.where(integer, np.floor(model.upper + FEASIBILITY_TOLERANCE), model.upper),
        )
        """The same before its sides were rounded, and before any presolve."""
        below, above = _widened_sides(model)
        self.model = replace(self.given, row_lower=below, row_upper=above)
        self._instance = instance
        self.best: Floats | None = None
        self.unsettled = np.inf
        """The least bound of the subproblems that had to be given up for numerical trouble."""
        self.give_way: Callable[[], float] = lambda: np.inf
        """Lets a companion offer solutions. Returns the seconds that it can wait for its next turn."""

    @cached_property
    def _polish(self) -> Polisher | None:
        """Other families compute a solution's continuous part themselves, if they have one."""
        if self._instance.problem != "mip" or self.given.integer.all():
            return None
        return Polisher(self.given, self.run.seed, partial(solve_lp, run=self.run))

    def needs_an_lp(self, columns: Floats) -> bool:
        """Whether `offer` would start HiGHS, which must not happen inside one of its callbacks."""
        is_better = self._polish and self.model.costs @ columns <= self.cutoff
        return bool(is_better and self._polish and self._polish.is_needed(columns))

    def offer(self, columns: Floats) -> bool:
        """Report these columns if they are the best solution yet. False if the check refuses them."""
        if self._polish and self.needs_an_lp(columns):
            columns = self._polish(columns)
        solution = self._instance.solution_from_columns(columns)
        try:
            value = self._instance.evaluate(solution)
        except InvalidSolutionError:
            return False
        cost = (self.sign * value - self.offset) / self.unit
        if cost < self.bound and self._gains_by_tolerance(columns, value):
            return False
        cost = round(cost) if self.whole else cost
        if cost <= self.cutoff:
            self.best = columns.copy()
            self.improve(float(cost), solution)
        return True

    def _gains_by_tolerance(self, columns: Floats, value: float) -> bool:
        """Whether a point that the check takes beats the bound, but misses a row that this rests on."""
        model = self.model
        point = np.where(model.integer, np.rint(columns), columns).astype(np.longdouble)
        return bool(
            self._instance.objective.contradicts(instance_value(self, self.bound), value)
            and (excess(model.matrix @ point, model.row_lower, model.row_upper) > 0).any()
        )

    def has_time_for(self, entries: float) -> bool:
        """For a step over so many entries of the matrix that cannot be interrupted."""
        return entries <= _ENTRIES_A_SECOND * (self.run.time_limit - self.run.elapsed + 0.1)

    def give_up(self, reason: str) -> None:
        """Say why the method ends here, unless the run is over anyway."""
        if not self.is_over():
            self.run.remark(reason)

    def prove(self, bound: float) -> None:
        is_open = self.unsettled <= self.cutoff and self.unsettled < np.inf
        if is_open and (bound == np.inf or bound > self.cutoff):
            self.run.remark("The search is complete, but rounding errors in an LP leave a gap.")
        super().prove(min(bound, self.unsettled))
        if self.bound >= self.cost:
            # With a proof, no earlier trouble needs explaining.
            self.run.remark("")


def _widened_sides(model: MipModel) -> tuple[Floats, Floats]:
    """A row of whole columns gets the check's tolerance, so as to lose no solution that it takes."""
    has_continuous, is_whole = rows_with_continuous(model), whole_rows(model)
    reach = np.minimum(np.maximum(np.abs(model.lower), np.abs(model.upper)), 1e3)
    terms = 0.0 if (has_continuous | is_whole).all() else abs(model.matrix) @ reach

    def raised(sides: Floats) -> Floats:
        wide = sides + FEASIBILITY_TOLERANCE
        fractional = wide + ROUNDING_SHARE * (terms + np.abs(sides))
        return np.select([has_continuous, is_whole], [sides, np.floor(wide)], fractional)

    return -raised(-model.row_lower), raised(model.row_upper)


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
