"""Minimal preferred inequalities, and the penalties that they improve (Guignard and Spielberg 1981).

A free 0-1 variable *helps* a row a y <= b at 1 if its coefficient is negative, and otherwise at 0.
If the |a| of some variables add up to more than the row's slack, at least one of them must help.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import fill, kernel
from .rows import Rows, row_entries, slack_of

Literal = tuple[int, int]
"""A column and a value."""
Preferred = tuple[Literal, ...]
"""At least one of these holds."""

HIGHEST_DEGREE = 4
_MOST_CLAUSES = 40


def row_clauses(
    columns: Ints, coefficients: Floats, slack: float, most: int
) -> Iterator[Preferred]:
    """Algorithms 2 and 3: the inclusion-minimal clauses of at most `most` of these free variables."""
    order = np.argsort(-np.abs(coefficients), kind="stable")
    sizes = np.abs(coefficients[order]).tolist()
    literals = list(
        zip(columns[order].tolist(), (coefficients[order] < 0).astype(int).tolist(), strict=True)
    )

    def extend(clause: Preferred, start: int, left: float) -> Iterator[Preferred]:
        for place in range(start, len(sizes)):
            if sizes[place] > left:
                yield (*clause, literals[place])
            elif sum(sizes[place : place + most - len(clause)]) > left:
                yield from extend((*clause, literals[place]), place + 1, left - sizes[place])
            else:
                return

    return extend((), 0, slack)


def shortest_clauses(rows: Rows, lower: Floats, upper: Floats) -> list[Preferred]:
    """Some clauses of the least degree that any row has, if that is low enough to be of use."""
    degrees, slacks = ints(rows.sides.size), floats(rows.sides.size)
    _find_degrees(rows, lower, upper, degrees, slacks, floats(HIGHEST_DEGREE))
    least, clauses = int(degrees.min(initial=HIGHEST_DEGREE + 1)), list[Preferred]()
    chosen = np.flatnonzero(degrees == min(least, HIGHEST_DEGREE))[:_MOST_CLAUSES]
    for row in chosen:
        columns, coefficients = row_entries(rows, row)
        free = lower[columns] < upper[columns]
        found = row_clauses(columns[free], coefficients[free], slacks[row], least)
        clauses += islice(found, _MOST_CLAUSES // chosen.size)
    return clauses


@kernel
def _find_degrees(
    rows: Rows, lower: Floats, upper: Floats, degrees: Ints, slacks: Floats, largest: Floats
) -> None:
    """Algorithm 1: a row's degree is how many of its largest free |a| it takes to pass its slack."""
    for row in range(degrees.size):
        slacks[row] = slack_of(rows, row, lower, upper)
        fill(largest, 0.0)
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            size = abs(rows.coefficients[entry]) * (
                upper[rows.columns[entry]] - lower[rows.columns[entry]]
            )
            for place in range(largest.size if size > largest[largest.size - 1] else 0):
                largest[place], size = max(size, largest[place]), min(size, largest[place])
        total, degrees[row] = 0.0, 1
        for size in largest:
            total += size
            degrees[row] += total <= slacks[row]


def improved_penalties(clauses: Sequence[Preferred], reduced_costs: Floats) -> tuple[float, Floats]:
    """What the clauses add to the bound, and for each column what leaving its better value adds.

    Each penalty holds on its own. As printed, Theorem 3 sums them in one row, and counts some twice.
    """
    plain, better = np.abs(reduced_costs), (reduced_costs < 0).tolist()
    penalties, lift, partners = plain.copy(), 0.0, dict[int, set[int]]()
    for clause in clauses:
        holding = [column for column, value in clause if better[column] == value]
        others = {column for column, value in clause if better[column] != value}
        least = min((plain[column] for column in others), default=np.inf)
        if not holding:
            lift = max(lift, least)
        elif len(holding) == 1 and least > 0:
            used = partners.setdefault(holding[0], set())
            # Clauses that share only this column add up.
            if used.isdisjoint(others):
                penalties[holding[0]] += least
                used |= others
            elif plain[holding[0]] + least > penalties[holding[0]]:
                penalties[holding[0]], partners[holding[0]] = plain[holding[0]] + least, others
    return lift, penalties
