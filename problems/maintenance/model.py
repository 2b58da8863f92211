"""The MIP model, with a column for each machine and start, and one for the least reserve."""

import numpy as np

from ..mip_model import MipModel
from .plant import Plant


def build_model(plant: Plant) -> MipModel:
    """Rows: one start for each machine, each period's reserve, and each class in each period.

    The least reserve is counted in whole units, so that a solver can round its bounds.
    """
    from scipy.sparse import csc_array

    machines, periods = plant.allowed.shape
    last, class_rows = machines * periods, len(plant.members) * periods
    terms = [
        np.broadcast_arrays(np.arange(last) // periods, np.arange(last), 1),
        np.broadcast_arrays(machines + np.arange(periods), last, 1),
    ]
    for machine in range(machines):
        rows = machines + plant.periods_out(machine)
        starts = machine * periods + np.flatnonzero(plant.allowed[machine])[:, None]
        if plant.capacities[machine]:
            terms.append(np.broadcast_arrays(rows, starts, plant.capacities[machine]))
        for group in np.flatnonzero(plant.members[:, machine]):
            terms.append(np.broadcast_arrays(rows + (1 + group) * periods, starts, 1))
    entries = np.hstack([np.reshape(term, (3, -1)) for term in terms])
    shape = machines + periods + class_rows, last + 1
    return MipModel(
        sense="max",
        costs=np.append(np.zeros(last), 1 / plant.scale),
        matrix=csc_array((entries[2].astype(np.float64), tuple(entries[:2])), shape=shape),
        row_lower=np.append(np.ones(machines), np.full(periods + class_rows, -np.inf)),
        row_upper=np.concatenate([np.ones(machines), plant.margins, np.ones(class_rows)]),
        lower=np.append(np.zeros(last), plant.lowest_reserve),
        upper=np.append(plant.allowed, plant.margins.min()).astype(np.float64),
        integer=np.ones(last + 1, dtype=np.bool_),
    )


def reserve_ceiling(plant: Plant) -> int:
    """No schedule has a greater least reserve, in units."""
    mean = (plant.margins.sum() - plant.sizes.sum()) // plant.margins.size
    ceiling = min(mean, plant.margins.min())
    for machine in np.flatnonzero(plant.allowed.any(axis=1)).tolist():
        roomiest = plant.margins[plant.periods_out(machine)].min(axis=1).max()
        ceiling = min(ceiling, roomiest - plant.capacities[machine])
    return int(ceiling)
