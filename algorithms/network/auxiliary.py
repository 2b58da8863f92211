"""The auxiliary LP: the best of all other dual variables, while the lanes' premiums stay as they are.

It is solved as its own dual, a flow problem with a row for the fewest open in each layer.
"""

import numpy as np
from scipy.sparse import csc_array

from ...problems import MipModel
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Run
from .dual import Dual, exchange, lane_charges, lower_bound


class AuxiliaryLp:
    def __init__(self, dual: Dual, run: Run) -> None:
        self._dual, self._run = dual, run
        nodes, lanes = dual.layers.size, dual.tails.size
        node, flow = np.arange(nodes), nodes + np.arange(lanes)
        # Each node's balance, each node's capacity, and each layer's count.
        rows = [dual.heads, dual.tails, nodes + dual.tails, nodes + node, 2 * nodes + dual.layers]
        entries = [np.repeat([1.0, -1.0, 1.0], lanes), -dual.capacities, np.ones(nodes)]
        places = np.concatenate(rows), np.concatenate([flow, flow, flow, node, node])
        matrix = csc_array((np.concatenate(entries), places))
        matrix.eliminate_zeros()
        free, endless = np.where(dual.layers == 0, np.inf, 0.0), np.full(nodes, np.inf)
        model = MipModel(
            sense="min",
            costs=np.zeros(nodes + lanes),
            matrix=matrix,
            row_lower=np.concatenate([dual.demands - free, -endless, dual.fewest_open]),
            row_upper=np.concatenate([dual.demands + free, 0.0 * node, dual.fewest_open + np.inf]),
            lower=np.zeros(nodes + lanes),
            upper=np.concatenate([dual.is_usable, dual.limits]),
            integer=np.zeros(nodes + lanes, dtype=np.bool_),
        )
        self._highs = new_highs(model, 0, relaxed=True)
        set_options(self._highs, presolve="off")

    def step(self) -> None:
        """Take its prices and bonuses, unless the solver's tolerances have made them worse."""
        dual, highs, nodes = self._dual, self._highs, self._dual.layers.size
        left = dual.fixed_costs - lane_charges(dual, dual.premiums)
        costs = np.concatenate([left, dual.costs + dual.premiums])
        highs.changeColsCost(costs.size, np.arange(costs.size, dtype=np.int32), costs)
        if not solve_lp(highs, self._run):
            return
        before, prices, bonuses = lower_bound(dual), dual.prices.copy(), dual.bonuses.copy()
        values = np.array(highs.getSolution().row_dual)
        dual.prices[:] = np.where(dual.layers == 0, 0.0, values[:nodes])
        dual.bonuses[:-1] = np.maximum(values[2 * nodes : -1], 0)
        exchange(dual)
        if not lower_bound(dual) >= before:
            dual.prices[:], dual.bonuses[:] = prices, bonuses
            exchange(dual)
