"""A program with its blocks, and what its algorithms report."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....problems import Cut, InputError, Instance
from ....problems.decomposition import block_rows
from ....problems.instance import decomposition_of
from ....problems.parameters import Parameters
from ...common.compiled.arrays import Floats
from ...common.compiled.slices import limit
from ...common.units import instance_value, typical_cost
from ...interface import Algorithm, Run, without_a_model
from ..linear import fractional_columns
from ..program import Program, needs_a_model
from .blocks import Subproblem
from .sides import TOLERANCE


class Split(Program):
    """Unlike in a `Program`, no side is rounded inwards, so that the bounds are the textbook's."""

    def __init__(self, instance: Instance, run: Run, iterations: int | None = None) -> None:
        super().__init__(instance, run)
        declared = decomposition_of(instance)
        if declared is None:
            raise InputError(f"{objection(instance)}.")
        self.declared = declared
        model = self.model = replace(
            self.model,
            row_lower=np.minimum(self.model.row_lower, self.given.row_lower),
            row_upper=np.maximum(self.model.row_upper, self.given.row_upper),
        )
        self.by_row = model.matrix.tocsr().astype(np.float64)
        self.by_row.eliminate_zeros()
        listed = block_rows(declared.blocks, model)
        self.blocks = [
            Subproblem(self, self.by_row, rows, block.solver, f"block {number}")
            for number, (block, rows) in enumerate(zip(declared.blocks, listed, strict=True))
            if rows
        ]
        self.side_rows = np.setdiff1d(
            np.arange(model.row_lower.size), [r for b in listed for r in b]
        )
        sizes = np.abs(model.costs)
        self.scale = typical_cost(sizes, sizes == sizes.max())
        """Steps and tolerances are relative to this cost."""
        terms = model.costs * np.where(
            model.costs > 0, model.upper, np.where(sizes, model.lower, 0)
        )
        self._dearest = terms.sum() + 1e-5 * (np.abs(terms).sum() + sizes.sum() + 1)
        self.iterations, self._most_iterations = 0, limit(iterations)
        self.root_bound = -np.inf
        self.family_cuts: list[Cut] = []
        """Kept to be checked against each better solution."""
        self._is_endless = instance.has_improving_ray

    def take_turn(self) -> bool:
        """Count an iteration, if the run has one left."""
        self.give_way()
        if self.is_over() or self.iterations >= self._most_iterations:
            return False
        self.iterations += 1
        self.run.report_counters(iterations=self.iterations)
        return True

    def count_bound(self, name: str, bound: float) -> None:
        if np.isfinite(bound) and not self._is_endless:
            self.run.report_counters(**{name: instance_value(self, bound)})

    def prove_at_root(self, bound: float) -> None:
        """The counter `root_bound` is not rounded."""
        if bound > self.root_bound:
            self.root_bound = bound
            self.count_bound("root_bound", bound)
            self.prove(np.inf if self.is_hopeless(bound) else bound)

    def is_hopeless(self, bound: float) -> bool:
        """Whether no solution within the cutoff can have this bound."""
        return bool(bound == np.inf or bound > min(self.cutoff, self._dearest))

    def meet(self, point: Floats) -> bool:
        """Offer a point within the columns' bounds, if it is a solution. Returns whether it is one."""
        model = self.model
        if fractional_columns(self, point).size:
            return False
        point = np.where(model.integer, np.rint(point), point)
        activity = self.by_row @ point
        excess = np.maximum(model.row_lower - activity, activity - model.row_upper)
        return not (excess > TOLERANCE).any() and self.offer(point)

    def offer(self, columns: Floats) -> bool:
        cost, is_solution = self.cost, super().offer(columns)
        if self.cost < cost:
            self.check_cuts(self.family_cuts)
        return is_solution

    def check_cuts(self, cuts: list[Cut]) -> None:
        for cut in cuts if self.best is not None else ():
            terms = np.asarray(cut.coefficients) * np.take(self.best, cut.columns)  # type: ignore[arg-type]
            if terms.sum() - cut.upper > 10 * TOLERANCE * (1 + np.abs(terms).sum()):
                raise InputError(
                    f"The family's cut on the columns {np.asarray(cut.columns)[:12].tolist()} is not "
                    f"valid: a solution has {terms.sum():g} there, and it allows {cut.upper:g}."
                )


def objection(instance: Instance) -> str | None:
    if refusal := without_a_model(instance):
        return refusal
    try:
        declared = decomposition_of(instance)
        if declared is not None:
            block_rows(declared.blocks, instance.mip_model())
            return needs_a_model(instance)
    except InputError as error:
        return f"its decomposition is faulty: {error}".removesuffix(".")
    if instance.problem == "mip":
        return "it needs a decomposition: NAME.dec beside the model, or decomposition=FILE"
    return f"it needs a decomposition, and {instance.problem} problems declare no mip_decomposition"


def decomposing(
    solve: Callable[[Any, Any, Run], None],
    params: type[Parameters],
    summary: str,
    exact: bool = False,
) -> Algorithm:
    return Algorithm(
        solve=solve,
        params=params,
        exact=exact,
        revision="0.3.0",
        summary=summary,
        objection=objection,
        uses_a_model=True,
        uses_a_decomposition=True,
    )
