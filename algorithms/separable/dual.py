"""The Lagrangian dual (2.4) over the live options, maximised exactly by a dual simplex method.

It is the LP in which each variable is a mix of its options. One option of each is its *key*, and takes
the share that the others leave (Dantzig and Van Slyke 1967), so the basis has only the limits' rows.
A member of the basis is an option, which stands for its difference from its key, or the slack of a
row, which is written -1 - row.

Nothing that is claimed rests on the pivots: `price` computes a bound afresh from any multipliers.
"""

from typing import Final

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, fill, inline, routine
from ..common.compiled.struct import Struct
from ..common.compiled.vectors import add_multiple, dot
from .options import Options

NO_SHARE: Final = 1e-9
"""A share up to this counts as 0."""
_NONE: Final = -(2**62)
_LEAST_PIVOT = 1e-9


class Dual(Struct):
    starts: Ints
    owners: Ints
    costs: Floats
    uses: Floats  # (rows, options)
    limits: Floats
    row_sizes: Floats
    settled_cost: float
    rounding: float
    live: Bools  # (options,)
    keys: Ints  # (variables,)
    basis: Ints  # (rows,)
    inverse: Floats  # (rows, rows)
    amounts: Floats  # of the basis's members
    shares: (
        Floats  # (options,) of the keys that have company in the basis; after `round_off`, of all
    )
    multipliers: Floats
    reduced: Floats  # (options,)
    bound: float = -np.inf  # from the last `price`
    margin: float = 0.0  # what it took off for rounding errors
    rise: float = 0.0  # that the pivots have made since then
    pivots_left: int = 0
    work: int = 0
    slopes: Floats  # (options,) scratch, as are the next three
    direction: Floats  # (rows,)
    column: Floats
    is_tight: Bools
    heaviest: Ints  # (variables,) the option with the largest share, from `round_off`
    lowest: Ints  # the first that has a share
    highest: Ints  # and the last


def new_dual(options: Options) -> Dual:
    (rows, count), variables = options.uses.shape, options.starts.size - 1
    return Dual(
        starts=options.starts,
        owners=options.owners,
        costs=options.costs,
        uses=options.uses,
        limits=options.limits,
        row_sizes=options.row_sizes,
        settled_cost=options.settled_cost,
        rounding=options.rounding,
        live=np.ones(count, dtype=np.bool_),
        keys=ints(variables),
        basis=ints(rows),
        inverse=floats(rows, rows),
        amounts=floats(rows),
        shares=floats(count),
        multipliers=floats(rows),
        reduced=floats(count),
        slopes=floats(count),
        direction=floats(rows),
        column=floats(rows),
        is_tight=np.zeros(rows, dtype=np.bool_),
        heaviest=ints(variables),
        lowest=ints(variables),
        highest=ints(variables),
    )


def slack_basis(rows: int) -> Ints:
    """As `save_basis` would write it."""
    return np.append(-1 - np.arange(rows), ints(rows))


@inline
def save_basis(dual: Dual, saved: Ints) -> None:
    """The members, and then their keys."""
    rows = dual.basis.size
    for place in range(rows):
        member = saved[place] = dual.basis[place]
        saved[rows + place] = dual.keys[dual.owners[max(member, 0)]]


@routine
def load_basis(dual: Dual, saved: Ints) -> None:
    """Invert a basis that was saved when no fewer options were live."""
    rows = dual.basis.size
    for row in range(rows):
        fill(dual.inverse[row], 0.0)
        dual.inverse[row, row], dual.basis[row], dual.is_tight[row] = 1.0, -1 - row, True
        dual.multipliers[row] = 0.0
    for place in range(rows):
        if saved[place] < 0:
            dual.is_tight[-1 - saved[place]] = False
    for place in range(rows):
        if saved[place] >= 0:
            dual.keys[dual.owners[saved[place]]] = saved[rows + place]
            _replace_a_slack(dual, saved[place])
    for place in range(rows):
        member = dual.basis[place]
        if member >= 0:
            extra = dual.costs[member] - dual.costs[dual.keys[dual.owners[member]]]
            add_multiple(dual.multipliers, -extra, dual.inverse[place], rows)
    price(dual)
    for variable in range(dual.keys.size):
        if not _has_company(dual, variable):
            dual.keys[variable] = _cheapest(dual, variable)
        _count_from_key(dual, variable)
    for row in range(rows):
        room = dual.limits[row]
        for key in dual.keys:
            room -= dual.uses[row, key]
        dual.direction[row] = room
    for place in range(rows):
        dual.amounts[place] = dot(dual.inverse[place], dual.direction, rows)


@routine
def _replace_a_slack(dual: Dual, option: int) -> None:
    _find_column(dual, option)
    best, largest = -1, _LEAST_PIVOT
    for row in range(dual.basis.size):
        if dual.is_tight[row] and abs(dual.column[row]) > largest:
            best, largest = row, abs(dual.column[row])
    if best >= 0:
        dual.is_tight[best] = False
        _exchange(dual, best, option)


@routine
def price(dual: Dual) -> None:
    """The Lagrangian bound (2.2), and what each live option adds to it. Both hold in floating point."""
    bound, size = dual.settled_cost, abs(dual.settled_cost)
    copy_into(dual.reduced, dual.costs)
    for row in range(dual.basis.size):
        multiplier = dual.multipliers[row]
        if 0 < multiplier < 1e200:
            add_multiple(dual.reduced, multiplier, dual.uses[row], dual.costs.size)
            bound -= multiplier * dual.limits[row]
            size += multiplier * dual.row_sizes[row]
        else:
            dual.multipliers[row] = 0.0
    for variable in range(dual.keys.size):
        least, largest = np.inf, 0.0
        for option in range(dual.starts[variable], dual.starts[variable + 1]):
            least = min(least, dual.reduced[option] if dual.live[option] else np.inf)
            largest = max(largest, abs(dual.costs[option]) * dual.live[option])
        for option in range(dual.starts[variable], dual.starts[variable + 1]):
            dual.reduced[option] -= least
        bound, size = bound + least, size + largest
    dual.margin = dual.rounding * size
    dual.bound, dual.rise = bound - dual.margin, 0.0
    dual.work += dual.costs.size * (8 + dual.basis.size // 4)


@inline
def allow_pivots(dual: Dual) -> None:
    """Far more than it takes, unless they cycle."""
    dual.pivots_left = 100 + 10 * (dual.costs.size + dual.basis.size)


@routine
def maximise(dual: Dual, cutoff: float, end: int) -> bool:
    """Pivot until the dual is at its top or above the cutoff. False if the work reaches `end` first."""
    while dual.pivots_left > 0 and dual.bound + dual.rise <= cutoff + dual.margin:
        if dual.work >= end:
            return False
        dual.pivots_left -= 1
        dual.work += dual.costs.size * (4 + dual.basis.size // 4)
        _mend_keys(dual)
        place = _most_wrong(dual)
        if place < 0 or not _pivot(dual, place, cutoff):
            break
    return True


@routine
def _mend_keys(dual: Dual) -> None:
    """Make each key the least wrong of its variable's mix, so that only members ever need to leave."""
    rows = dual.basis.size
    for variable in range(dual.keys.size):
        if not dual.live[dual.keys[variable]] and not _has_company(dual, variable):
            key = _cheapest(dual, variable)
            _find_column(dual, key)
            add_multiple(dual.amounts, -1.0, dual.column, rows)
            dual.keys[variable] = key
            _count_from_key(dual, variable)
    _find_shares(dual)
    for place in range(rows):
        member = dual.basis[place]
        if member >= 0:
            key = dual.keys[dual.owners[member]]
            if _wrong(dual, key, dual.shares[key]) > _wrong(dual, member, dual.amounts[place]):
                _swap_with_key(dual, place)


@inline
def _count_from_key(dual: Dual, variable: int) -> None:
    """Restate its reduced costs so that its key's is 0."""
    extra = dual.reduced[dual.keys[variable]]
    dual.rise += extra
    for option in range(dual.starts[variable], dual.starts[variable + 1]):
        dual.reduced[option] -= extra


@routine
def _find_shares(dual: Dual) -> None:
    """Of the members and their keys."""
    for member in dual.basis:
        if member >= 0:
            dual.shares[dual.keys[dual.owners[member]]] = 1.0
    for place in range(dual.basis.size):
        member = dual.basis[place]
        if member >= 0:
            dual.shares[member] = dual.amounts[place]
            dual.shares[dual.keys[dual.owners[member]]] -= dual.amounts[place]


@routine
def _swap_with_key(dual: Dual, place: int) -> None:
    rows, member, line = dual.basis.size, dual.basis[place], dual.inverse[place]
    variable = dual.owners[member]
    key = dual.keys[variable]
    for row in range(rows):
        line[row] = -line[row]
    for other in range(rows):
        if (
            other != place
            and dual.starts[variable] <= dual.basis[other] < dual.starts[variable + 1]
        ):
            add_multiple(line, -1.0, dual.inverse[other], rows)
    dual.keys[variable], dual.basis[place], dual.amounts[place] = member, key, dual.shares[key]


@inline
def _wrong(dual: Dual, member: int, amount: float) -> float:
    """How far an amount is from what it may be. An option that is not live may have none."""
    return max(0.0, -amount) if member < 0 or dual.live[member] else abs(amount)


@inline
def _has_company(dual: Dual, variable: int) -> bool:
    first, end, count = dual.starts[variable], dual.starts[variable + 1], 0
    for place in range(dual.basis.size):
        count += (dual.basis[place] >= first) & (dual.basis[place] < end)
    return count > 0


@routine
def _cheapest(dual: Dual, variable: int) -> int:
    best = -1
    for option in range(dual.starts[variable], dual.starts[variable + 1]):
        if dual.live[option] and (best < 0 or dual.reduced[option] < dual.reduced[best]):
            best = option
    return best


@routine
def _most_wrong(dual: Dual) -> int:
    """The place of the member that is to leave, by the steepest edge; -1 at the top."""
    rows, best, steepest = dual.basis.size, -1, 0.0
    for place in range(rows):
        wrong, line = _wrong(dual, dual.basis[place], dual.amounts[place]), dual.inverse[place]
        if wrong > NO_SHARE:
            steepness = wrong * wrong / dot(line, line, rows)
            if steepness > steepest:
                best, steepest = place, steepness
    return best


@routine
def _pivot(dual: Dual, place: int, cutoff: float) -> bool:
    """False if the dual rises without end. The multipliers are then taken well past the cutoff."""
    rows, amount = dual.basis.size, dual.amounts[place]
    sign, line = 1.0 if amount > 0 else -1.0, dual.inverse[place]
    fill(dual.slopes, 0.0)
    for row in range(rows):
        if line[row] != 0:
            add_multiple(dual.slopes, sign * line[row], dual.uses[row], dual.costs.size)
    # The margin makes the largest pivot win among near ties.
    entering, step, least, nudge = _NONE, 0.0, np.inf, dual.margin + 1e-300
    for variable in range(dual.keys.size):
        of_key = dual.slopes[dual.keys[variable]]
        for option in range(dual.starts[variable], dual.starts[variable + 1]):
            slope = dual.slopes[option] = (dual.slopes[option] - of_key) * dual.live[option]
            room = max(dual.reduced[option], 0.0)
            if (slope > _LEAST_PIVOT) & (room + nudge < least * slope):
                entering, step, least = option, room / slope, (room + nudge) / slope
    for row in range(rows):
        slope, room = sign * line[row], max(dual.multipliers[row], 0.0)
        if slope > _LEAST_PIVOT and room + nudge < least * slope:
            entering, step, least = -1 - row, room / slope, (room + nudge) / slope
    if entering == _NONE:
        step = (2 * (cutoff - dual.bound) + 1) / abs(amount)
    add_multiple(dual.reduced, -step, dual.slopes, dual.costs.size)
    add_multiple(dual.multipliers, -step * sign, line, rows)
    dual.rise += step * abs(amount)
    if entering == _NONE:
        return False
    _find_column(dual, entering)
    share = amount / dual.column[place]
    add_multiple(dual.amounts, -share, dual.column, rows)
    dual.amounts[place] = share
    _exchange(dual, place, entering)
    return True


@routine
def _find_column(dual: Dual, member: int) -> None:
    """In terms of the basis."""
    rows = dual.basis.size
    if member < 0:
        for place in range(rows):
            dual.column[place] = dual.inverse[place, -1 - member]
        return
    key = dual.keys[dual.owners[member]]
    for row in range(rows):
        dual.direction[row] = dual.uses[row, member] - dual.uses[row, key]
    for place in range(rows):
        dual.column[place] = dot(dual.inverse[place], dual.direction, rows)


@routine
def _exchange(dual: Dual, place: int, member: int) -> None:
    """Dividing keeps the inverse's zeros exact, and so the rows with slack out of every pivot."""
    rows, line, pivot = dual.basis.size, dual.inverse[place], dual.column[place]
    for row in range(rows):
        line[row] /= pivot
    for other in range(rows):
        if other != place:
            add_multiple(dual.inverse[other], -dual.column[other], line, rows)
    dual.basis[place] = member
    dual.work += rows * rows


@routine
def round_off(dual: Dual) -> None:
    """Three choices of live options, whatever state the pivots are in."""
    fill(dual.shares, 0.0)
    for key in dual.keys:
        dual.shares[key] = 1.0
    _find_shares(dual)
    for variable in range(dual.keys.size):
        heaviest = lowest = highest = -1
        for option in range(dual.starts[variable], dual.starts[variable + 1]):
            if dual.live[option]:
                if heaviest < 0 or dual.shares[option] > dual.shares[heaviest]:
                    heaviest = option
                if dual.shares[option] > NO_SHARE:
                    lowest, highest = option if lowest < 0 else lowest, option
        dual.heaviest[variable] = heaviest
        dual.lowest[variable] = heaviest if lowest < 0 else lowest
        dual.highest[variable] = heaviest if lowest < 0 else highest
