"""The start of every covering algorithm, and the best cover and bound so far."""

import math
from dataclasses import replace

import numpy as np

from ...problems.scp import ScpInstance
from ..common.compiled.arrays import Ints
from ..common.progress import Progress
from ..common.units import common_unit
from ..interface import Run
from .matrix import FREE, TAKEN, Part, from_rows, whole_part
from .reductions import reduced


class Covering(Progress):
    """Its costs are in whole units if possible, and leave out the columns that cost nothing or less."""

    def __init__(self, instance: ScpInstance, run: Run) -> None:
        super().__init__(
            run, common_unit(instance.costs), math.fsum(np.minimum(instance.costs, 0.0))
        )
        costs = np.maximum(instance.costs, 0.0) / self.unit
        self.costs = np.rint(costs) if self.whole else costs
        self.best = np.zeros(0, dtype=np.int64)

    def offer(self, part: Part, columns: Ints) -> None:
        """Report a cover of this part, if it makes the best one yet."""
        if part.base + part.matrix.costs[columns].sum() <= self.cutoff:
            self.best = np.concatenate((part.taken, part.names[columns]))
            self.improve(math.fsum(self.costs[self.best]), self.best)

    def best_in(self, part: Part) -> Ints:
        """Those columns of the part that the best cover has."""
        return part.places_of(self.best)


def begin(instance: ScpInstance, run: Run) -> tuple[Covering, Part] | None:
    """The reduced instance, or nothing if that is already solved or infeasible."""
    if instance.why_infeasible():
        run.report_infeasible()
        return None
    progress = Covering(instance, run)
    part = whole_part(from_rows(progress.costs, instance.row_starts, instance.row_columns))
    if not progress.costs.all():
        part = part.restricted(np.where(progress.costs > 0, FREE, TAKEN).astype(np.int8))
    part = reduced(part)
    if part.num_rows == 0:
        progress.offer(part, part.names)
        progress.prove(np.inf)
        return None
    return progress, replace(part, parent_rows=np.arange(part.num_rows))
