"""The dual (2.19) under a level cut: only the choices whose whole cost is between two levels count."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.highs_model import new_highs, solve_lp
from ..interface import Run
from .options import Options

_ACCURACY = 1e-6


class Levels:
    """Costs are counted here from `base`, that of the cheapest choice."""

    def __init__(self, options: Options, lowest: float, highest: float) -> None:
        cheapest = np.minimum.reduceat(options.costs, options.starts[:-1])
        self._options, self.base = options, options.settled_cost + float(cheapest.sum())
        self._steps = (options.costs - cheapest[options.owners]).astype(np.int64)
        self._lowest, self._highest = max(0, int(lowest - self.base)), int(highest - self.base)
        self.size = options.costs.size * (self._highest + 1)
        """The steps that the dynamic program takes."""

    def relax(self, multipliers: Floats) -> tuple[float, Ints | None]:
        """The dynamic program (2.22): a bound, and the choice that gives it, if the cut leaves any."""
        options, starts, width = self._options, self._options.starts, self._highest + 1
        if self._lowest >= width:
            return np.inf, None
        charges = multipliers @ options.uses
        # The least charge of the first so many variables, for each sum of their costs.
        least = np.full((starts.size, width), np.inf)
        least[0, 0] = 0.0
        for option in np.flatnonzero(self._steps < width).tolist():
            variable, step = options.owners[option], self._steps[option]
            after = least[variable + 1, step:]
            np.minimum(after, least[variable, : width - step] + charges[option], out=after)
        totals = least[-1] + np.arange(width)
        level = self._lowest + int(totals[self._lowest :].argmin())
        value, choice = totals[level] - multipliers @ options.limits, ints(starts.size - 1)
        if value == np.inf:
            return np.inf, None
        for variable in reversed(range(choice.size)):
            own = np.arange(starts[variable], starts[variable + 1])
            own = own[self._steps[own] <= level]
            best = own[(least[variable, level - self._steps[own]] + charges[own]).argmin()]
            choice[variable], level = best, level - self._steps[best]
        return float(value - options.rounding * (width + multipliers @ options.row_sizes)), choice

    def maximise(
        self, multipliers: Floats, run: Run, notice: Callable[[Ints], None]
    ) -> tuple[float, Floats]:
        """By Kelley's cutting planes, from these multipliers: the best bound, as a cost, and its own.

        `notice` is given each relaxed solution. It stops early if the lower level cannot be passed.
        """
        options, rows = self._options, multipliers.size
        master, columns = new_highs(self._master(), run.seed), np.arange(rows + 1, dtype=np.int32)
        best, best_multipliers, seen = -np.inf, multipliers, set[bytes]()
        while True:
            value, choice = self.relax(multipliers)
            if value > best:
                best, best_multipliers = value, multipliers
            if choice is None or best > self._highest or choice.tobytes() in seen:
                break
            notice(choice)
            seen.add(choice.tobytes())
            room = options.limits - options.uses[:, choice].sum(axis=1)
            master.addRow(-np.inf, self._steps[choice].sum(), rows + 1, columns, np.append(room, 1))
            if not solve_lp(master, run):
                break
            point = np.array(master.getSolution().col_value)
            multipliers = np.maximum(point[:-1], 0.0)
            if point[-1] <= max(best, self._lowest) + _ACCURACY:
                break
        return self.base + best, best_multipliers

    def _master(self) -> MipModel:
        """The multipliers, and last the dual value. One above the upper level is enough."""
        rows = self._options.limits.size
        return MipModel(
            sense="max",
            costs=np.append(floats(rows), 1.0),
            matrix=csc_array((0, rows + 1)),
            row_lower=floats(0),
            row_upper=floats(0),
            lower=np.append(floats(rows), -np.inf),
            upper=np.append(np.full(rows, np.inf), self._highest + 1),
            integer=np.zeros(rows + 1, dtype=np.bool_),
        )
