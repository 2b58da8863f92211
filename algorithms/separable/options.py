"""The options that a search still has to choose among."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...problems.separable.instance import SeparableInstance, eased
from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints


@dataclass(frozen=True)
class Options:
    """As in the instance, but without the variables that are settled. A *choice* has an option for each."""

    owners: Ints
    costs: Floats
    uses: Floats
    """By row and option."""
    limits: Floats
    """What the settled variables leave."""
    originals: Ints
    """Each option's index in the instance."""
    settled: Ints
    """The instance's options that the other variables take."""
    settled_cost: float

    @cached_property
    def starts(self) -> Ints:
        return np.searchsorted(self.owners, np.arange(self.owners[-1] + 2))

    @cached_property
    def row_sizes(self) -> Floats:
        """The most that the sizes of a row's terms and limit add up to."""
        largest = np.maximum.reduceat(np.abs(self.uses), self.starts[:-1], axis=1)
        return np.asarray(largest.sum(axis=1) + np.abs(self.limits))

    @property
    def rounding(self) -> float:
        """Four times the share of its terms' sizes by which a Lagrangian value can be off."""
        return (self.starts.size + self.limits.size + 8) * 2.0**-51

    def in_instance(self, choice: Ints) -> Ints:
        return np.sort(np.append(self.settled, self.originals[choice]))

    def only(self, is_kept: Bools) -> "Options":
        """Each variable must keep an option. If just one, it is settled, unless it is the first."""
        is_open = np.bincount(self.owners[is_kept]) > 1
        is_open[0] = True
        kept, settled = (
            np.flatnonzero(is_kept & each[self.owners]) for each in (is_open, ~is_open)
        )
        terms = np.column_stack([self.limits, -self.uses[:, settled]])
        return Options(
            owners=(np.cumsum(is_open) - 1)[self.owners[kept]],
            costs=self.costs[kept],
            uses=np.ascontiguousarray(self.uses[:, kept]),
            limits=np.nextafter([math.fsum(row) for row in terms.tolist()], np.inf),
            originals=self.originals[kept],
            settled=np.append(self.settled, self.originals[settled]),
            settled_cost=math.fsum([self.settled_cost, *self.costs[settled].tolist()]),
        )


def all_options(instance: SeparableInstance, costs: Floats) -> Options:
    """Each row is scaled by a power of two, which is exact, so that a typical step in it is near 1."""
    uses, limits = eased(instance)
    steps = np.abs(np.diff(uses, axis=0))[np.diff(instance.owners) == 0]
    typical = [np.median(row[row > 0]) if row.any() else 1.0 for row in steps.T]
    scales = np.ldexp(1.0, -np.clip(np.frexp(typical)[1], -100, 100))
    # Loops over 32 rows are faster than loops over 30, so a few idle rows may fill the last vectors.
    idle = -limits.size % 16 if 4 * (-limits.size % 16) <= limits.size else 0
    return Options(
        owners=instance.owners.copy(),
        costs=costs,
        uses=np.ascontiguousarray(np.vstack([(uses * scales).T, floats(idle, costs.size)])),
        limits=np.append(limits * scales, np.ones(idle)),
        originals=np.arange(costs.size),
        settled=ints(0),
        settled_cost=0.0,
    )
