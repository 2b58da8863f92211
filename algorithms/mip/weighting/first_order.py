"""A rough solution of the LP within the domains, for guidance only: it proves nothing.

The method is the primal-dual hybrid gradient (Chambolle and Pock 2011) with diagonal steps, and with
Halpern's anchoring, reflection and restarts (Lu and Yang 2024). A step is one pass over the columns
that are in play, and it goes on from where it was when columns get fixed. HiGHS's own cannot do that.
"""

import numpy as np

from ...common.compiled.arrays import Floats, Ints, floats, ints
from ...common.compiled.jit import copy_into, fill, inline, kernel, routine
from ...common.compiled.struct import Struct
from .propagation import Domains


class RoughLp(Struct):
    domains: Domains
    values: Floats  # the result, which is also the anchor of the next period
    duals: Floats
    reduced_costs: Floats
    balance: float = 1.0  # of dual against primal step sizes
    work: int = 0
    # Within a period.
    iterate: Floats
    dual_iterate: Floats
    reflected: Floats
    activities: Floats  # of `reflected`
    column_sums: Floats
    row_sums: Floats
    in_play: Ints
    num_in_play: int = 0


def new_rough_lp(domains: Domains) -> RoughLp:
    rows, columns = domains.least.size, domains.lower.size
    return RoughLp(
        domains=domains,
        values=floats(columns),
        duals=floats(rows),
        reduced_costs=floats(columns),
        iterate=floats(columns),
        dual_iterate=floats(rows),
        reflected=floats(columns),
        activities=floats(rows),
        column_sums=floats(columns),
        row_sums=floats(rows),
        in_play=ints(columns),
    )


@kernel
def run_period(lp: RoughLp, steps: int) -> None:
    if steps == 0:
        return
    _restart(lp, steps)
    primal_move = dual_move = 0.0
    for step in range(steps):
        pull, is_last = 1.0 / (step + 2), step == steps - 1
        primal_move = _primal_step(lp, pull, is_last)
        dual_move = _dual_step(lp, pull, is_last)
    if dual_move > 0:
        wanted = np.sqrt(lp.balance * np.sqrt(dual_move / primal_move))
        # Where the LP is infeasible, the dual values grow without end.
        lp.balance = min(max(wanted, lp.balance / 4, 1e-6), 4 * lp.balance, 1e6)


@routine
def _restart(lp: RoughLp, steps: int) -> None:
    """A column that its reduced cost holds firmly at a bound sits this period out."""
    domains, matrix = lp.domains, lp.domains.matrix
    fill(lp.activities, 0.0)
    fill(lp.row_sums, 1e-9)
    copy_into(lp.dual_iterate, lp.duals)
    lp.num_in_play = 0
    for column in range(lp.values.size):
        lower, upper = domains.lower[column], domains.upper[column]
        value = min(max(lp.values[column], lower), upper)
        lp.values[column] = lp.iterate[column] = lp.reflected[column] = value
        if lower == upper == 0:
            continue
        reduced, size, total = matrix.costs[column], 0.0, 1e-9
        first, end = matrix.column_starts[column], matrix.column_starts[column + 1]
        for entry in range(first, end):
            row, coefficient = matrix.column_rows[entry], matrix.column_values[entry]
            reduced -= coefficient * lp.duals[row]
            size += abs(coefficient * lp.duals[row])
            total += abs(coefficient)
            lp.activities[row] += coefficient * value
        lp.reduced_costs[column], lp.column_sums[column] = reduced, total
        lp.work += 3 * (end - first)
        is_held = value == (lower if reduced > 0 else upper) and abs(reduced) > 0.3 * size > 0
        if lower < upper and not is_held:
            lp.in_play[lp.num_in_play] = column
            lp.num_in_play += 1
            for entry in range(first, end):
                lp.row_sums[matrix.column_rows[entry]] += abs(matrix.column_values[entry])
            lp.work += steps * (4 + end - first)
    lp.work += lp.values.size + 3 * steps * lp.duals.size


@inline
def _primal_step(lp: RoughLp, pull: float, is_last: bool) -> float:
    """The last step of a period returns how far the period has moved, squared."""
    domains, matrix, moved = lp.domains, lp.domains.matrix, 0.0
    for column in lp.in_play[: lp.num_in_play]:
        first, end = matrix.column_starts[column], matrix.column_starts[column + 1]
        reduced, old = matrix.costs[column], lp.iterate[column]
        for entry in range(first, end):
            reduced -= matrix.column_values[entry] * lp.dual_iterate[matrix.column_rows[entry]]
        new = old - reduced / (lp.balance * lp.column_sums[column])
        new = min(max(new, domains.lower[column]), domains.upper[column])
        reflected = 2 * new - old
        change = reflected - lp.reflected[column]
        if change != 0:
            lp.reflected[column] = reflected
            for entry in range(first, end):
                lp.activities[matrix.column_rows[entry]] += matrix.column_values[entry] * change
        lp.iterate[column] = reflected + pull * (lp.values[column] - reflected)
        if is_last:
            moved += lp.column_sums[column] * (new - lp.values[column]) ** 2
            lp.values[column] = new
    return moved


@inline
def _dual_step(lp: RoughLp, pull: float, is_last: bool) -> float:
    matrix, moved = lp.domains.matrix, 0.0
    for row in range(lp.duals.size):
        old, activity, total = lp.dual_iterate[row], lp.activities[row], lp.row_sums[row]
        step = lp.balance / max(total, 1.0)
        new = max(0.0, old + step * (matrix.row_lower[row] - activity))
        new += min(0.0, old + step * (matrix.row_upper[row] - activity))
        reflected = 2 * new - old
        lp.dual_iterate[row] = reflected + pull * (lp.duals[row] - reflected)
        if is_last:
            moved += max(total, 1.0) * (new - lp.duals[row]) ** 2
            lp.duals[row] = new
    return moved
