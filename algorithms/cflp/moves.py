"""Lower bounds on what it costs to close a site, to open one, or both, from the present prices."""

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.jit import inline, kernel
from ..common.compiled.vectors import smallest
from .transport import Transport, price_of_entry, restore


@kernel
def bound_moves(
    transport: Transport, closings: Ints, openings: Ints, rises: Floats, changes: Floats
) -> None:
    """`changes` has a row for each closing and a column for each opening, and a last one for none.

    The customers of a closed site go to their second choice, and a new site draws those that pay its
    price. That is a dual solution of the new problem. `rises` is room for a number for each customer.
    """
    data, flows = transport.data, transport.flows
    restore(transport)
    for row in range(closings.size):
        changes[row, openings.size] = _close_alone(transport, closings[row], rises)
    changes[closings.size, openings.size] = 0.0
    for column in range(openings.size):
        site, gains = openings[column], transport.gains
        price = price_of_entry(transport, site)
        alone = data.fixed[site] - price * data.capacities[site]
        for customer in range(gains.size):
            gains[customer] -= price * data.demands[customer]
            alone -= max(0.0, gains[customer])
        changes[closings.size, column] = alone
        for row in range(closings.size):
            drawn = 0.0
            for customer in flows.members[closings[row]][: flows.sizes[closings[row]]]:
                if customer < gains.size:
                    gain = gains[customer]
                    drawn += max(0.0, gain + rises[customer]) - max(0.0, gain)
            changes[row, column] = changes[row, openings.size] + alone - drawn
        flows.work += 4 * gains.size


@inline
def _close_alone(transport: Transport, site: int, rises: Floats) -> float:
    """A customer's rise is what its second choice costs more."""
    data, flows, levels = transport.data, transport.flows, transport.flows.distances
    slot = flows.slot_of[site]
    change = flows.prices[slot] * data.capacities[site] - data.fixed[site]
    for customer in flows.members[site][: flows.sizes[site]]:
        if customer < rises.size:
            for other in range(flows.count):
                levels[other] = flows.table[customer, other] + flows.prices[other]
            levels[slot] = np.inf if flows.count > 1 else levels[slot]
            rise = smallest(levels, flows.count) - transport.levels[customer]
            rises[customer] = max(0.0, rise) * data.demands[customer]
            change += rises[customer]
    flows.work += flows.sizes[site] * flows.count // 2
    return float(change)
