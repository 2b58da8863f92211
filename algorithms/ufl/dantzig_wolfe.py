"""Dantzig-Wolfe decomposition (Guignard and Spielberg): the LP bound, with rounded solutions.

The master holds the customers' rows. A column opens a facility and serves the customers whose
multiplier exceeds their link's cost. The bound reported is always the Lagrangian one.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ...problems.parameters import Parameters, parameter
from ...problems.ufl import UflInstance
from ..common.compiled.arrays import Floats, Ints
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Algorithm, Run
from .data import Data, to_data
from .rounding import Bounds

_CONVERGED = 1e-9
_MOST_COLUMNS_A_ROUND = 100


@dataclass(frozen=True)
class Params(Parameters):
    columns: Literal["facility", "solution"] = parameter(
        "facility", "a column for each facility, or as published one for all that open"
    )
    smoothing: float = parameter(
        0.8, "the best multipliers' weight in pricing", minimum=0, maximum=0.99
    )
    iterations: int | None = parameter(None, "the most master problems", minimum=0)


def solve(instance: UflInstance, params: Params, run: Run) -> None:
    data = to_data(instance)
    bounds, master = Bounds(data, run), _Master(data, params.columns == "solution", run.seed)
    centre = bounds.start()
    best = bounds.price(centre)[1]
    iterations = 0
    while iterations != params.iterations and not bounds.is_over() and solve_lp(master.lp, run):
        iterations += 1
        run.report_counters(iterations=iterations, columns=len(master.opens))
        duals, value = master.multipliers(), master.lp.getObjectiveValue() * data.scale
        bounds.offer(master.openings())
        # Wentges's smoothing. A point that yields no column for the master has raised the bound.
        for weight in (params.smoothing, params.smoothing**3, 0.0):
            multipliers = weight * centre + (1 - weight) * duals
            reduced, bound = bounds.price(multipliers)
            if bound > best:
                centre, best = multipliers, bound
            if added := master.add_columns(multipliers, reduced):
                break
        if not added or value - best <= _CONVERGED * max(value, data.scale):
            return


class _Master:
    """Its rows are the customers, then one convexity row for each facility or one for all.

    Costs are in typical costs. It starts with a column for each customer: its own cheapest facility.
    """

    def __init__(self, data: Data, together: bool, seed: int) -> None:
        facilities, customers = data.costs.shape
        self._data, self._together, convexity = data, together, 1 if together else facilities
        own, every = (data.costs + data.fixed[:, None]).argmin(axis=0), np.arange(customers)
        model = MipModel(
            sense="min",
            costs=data.alone / data.scale,
            matrix=csc_array(
                (np.ones(customers), (every, every)), shape=(customers + convexity, customers)
            ),
            row_lower=np.append(np.ones(customers), np.full(convexity, -np.inf)),
            row_upper=np.append(np.full(customers, np.inf), np.ones(convexity)),
            lower=np.zeros(customers),
            upper=np.full(customers, np.inf),
            integer=np.zeros(customers, dtype=np.bool_),
        )
        self.lp: Any = new_highs(model, seed, relaxed=True)
        set_options(self.lp, simplex_strategy=4, presolve="off", dual_feasibility_tolerance=1e-9)
        self.opens: list[Ints] = list(own[:, None])
        self._duals: Floats = np.zeros(0)

    def multipliers(self) -> Floats:
        self._duals = np.array(self.lp.getSolution().row_dual)
        return self._duals[: self._data.alone.size] * self._data.scale

    def openings(self) -> Floats:
        weights = np.array(self.lp.getSolution().col_value)
        openings = np.zeros(self._data.fixed.size)
        for column in np.flatnonzero(weights > 1e-9):
            openings[self.opens[column]] += weights[column]
        return np.minimum(openings, 1.0)

    def add_columns(self, multipliers: Floats, reduced: Floats) -> bool:
        """Add those of the pricing's columns that improve the master. Returns whether any did."""
        data, customers = self._data, multipliers.size
        opening = np.argsort(reduced)[: int((reduced < 0).sum())]
        added = 0
        for group in [opening] if self._together else opening[:, None]:
            serves = data.costs[group] < multipliers
            cost = (data.fixed[group].sum() + data.costs[group][serves].sum()) / data.scale
            served = np.flatnonzero(serves.any(axis=0))
            rows = np.append(served, customers + (0 if self._together else group[0]))
            entries = np.append(serves.sum(axis=0)[served], 1.0)
            if cost - entries @ self._duals[rows] < -1e-8:
                self.lp.addCol(cost, 0.0, np.inf, rows.size, rows, entries)
                self.opens.append(group)
                added += 1
            if added == _MOST_COLUMNS_A_ROUND:
                break
        return added > 0


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("ufl",),
    summary="column generation for the LP bound, with rounded solutions; it does not branch",
)
