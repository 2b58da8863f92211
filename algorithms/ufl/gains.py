"""Guignard and Spielberg's gain tests, which fix facilities without a bound.

Each keeps an optimal solution of the subproblem, though perhaps not all of them.
"""

import numpy as np

from ..common.compiled.arrays import Floats
from ..common.compiled.jit import fill, routine
from .relaxation import CLOSED, FREE, OPEN, Relaxation


@routine
def apply_gain_tests(relaxation: Relaxation, least_gain: Floats, most_gain: Floats) -> bool:
    """Open what pays even beside all facilities not closed; close what does not beside those fixed open.

    As printed, the second test also counts facilities that are open only for now. That can close
    the one facility of the optimum. Returns whether anything was fixed.
    """
    data, status = relaxation.data, relaxation.status
    fill(least_gain, 0.0)
    fill(most_gain, 0.0)
    for customer in range(data.order.shape[0]):
        order, costs = data.order[customer], data.sorted_costs[customer]
        first, next_cost, open_cost, end = -1, np.inf, np.inf, costs.size
        for place in range(costs.size):
            if status[order[place]] != CLOSED:
                if first < 0:
                    first = place
                else:
                    next_cost = min(next_cost, costs[place])
                if status[order[place]] == OPEN:
                    open_cost, end = costs[place], place
                if open_cost < np.inf or (next_cost < np.inf and relaxation.num_open == 0):
                    break
        if first >= 0 and status[order[first]] == FREE:
            least_gain[order[first]] += next_cost - costs[first]
        for place in range(end if relaxation.num_open else 0):
            most_gain[order[place]] += open_cost - costs[place]
        relaxation.work += 10 + 2 * end * (relaxation.num_open > 0)

    fixed = False
    for facility in range(status.size):
        if status[facility] == FREE:
            if least_gain[facility] >= data.fixed[facility]:
                status[facility], fixed = OPEN, True
            elif relaxation.num_open > 0 and most_gain[facility] <= data.fixed[facility]:
                status[facility], fixed = CLOSED, True
    return fixed
