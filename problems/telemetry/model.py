"""The set packing model (sections 8.4 and 8.5), over one design or a choice of several.

A design has a column that chooses it, and then one for each shape and first slot within its period.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..mip_model import MipModel
from .designs import Design, Shape
from .signals import Ints


class _Rows:
    def __init__(self) -> None:
        self.count = 0
        self.lower: list[NDArray[np.float64]] = []
        self.upper: list[NDArray[np.float64]] = []
        self.terms: list[list[NDArray[np.int32]]] = [[], [], []]

    def add(
        self, count: int, lower: float, upper: float, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]
    ) -> None:
        """Each term has rows, counted from the first new one, columns and whole coefficients."""
        for rows, columns, values in terms:
            arrays = np.broadcast_arrays(np.add(rows, self.count), columns, values)
            for parts, array in zip(self.terms, arrays, strict=True):
                parts.append(array.astype(np.int32).ravel())
        self.lower.append(np.full(count, float(lower)))
        self.upper.append(np.full(count, float(upper)))
        self.count += count


class Packing:
    """The columns of these designs, and what they mean."""

    def __init__(self, designs: Sequence[Design]) -> None:
        self.designs = designs
        sizes = [1 + sum(shape.period for shape in design.shapes) for design in designs]
        *self._choices, end = np.cumsum([0, *sizes]).tolist()
        # Solvers take a model without columns for a special case.
        self.size: int = max(end, 1)

    def _shapes(self, index: int) -> Iterator[tuple[Shape, Ints]]:
        first = self._choices[index] + 1
        for shape in self.designs[index].shapes:
            yield shape, first + np.arange(shape.period)
            first += shape.period

    def model(self, cliques: bool) -> MipModel:
        from scipy.sparse import csc_array

        rows, costs = _Rows(), np.zeros(self.size)
        rows.add(1, 1, 1, (0, self._choices or 0, 1))
        if not self.designs:
            rows.add(1, -np.inf, 0, (0, 0, 1))
        for index, (design, choice) in enumerate(zip(self.designs, self._choices, strict=True)):
            costs[choice], shapes = design.cost, list(self._shapes(index))
            for shape, columns in shapes:
                rows.add(1, 0, 0, (0, columns, 1), (0, choice, -shape.blocks.size))
            slots = np.arange(design.length)[:, None]
            covers = [(slots, own[(slots - np.arange(s.width)) % s.period], 1) for s, own in shapes]
            room = np.flatnonzero(~design.sync_slots()), choice, -1
            rows.add(design.length, -np.inf, 0, room, *covers)
            if cliques:
                # A single word once a frame fits into any free slot, so there is nothing to cut off.
                hard = [(s, own) for s, own in shapes if (s.period, s.width) != (design.length, 1)]
                for pair in combinations(hard, 2):
                    _add_clique_rows(rows, choice, pair)
        row_indices, column_indices, values = map(np.concatenate, rows.terms)
        entries = values.astype(np.float64), (row_indices, column_indices)
        return MipModel(
            sense="min",
            costs=costs,
            matrix=csc_array(entries, shape=(rows.count, self.size)),
            row_lower=np.concatenate(rows.lower),
            row_upper=np.concatenate(rows.upper),
            lower=np.zeros(self.size),
            upper=np.ones(self.size),
            integer=np.ones(self.size, dtype=np.bool_),
        )

    def columns_on_sync_words(self) -> Ints:
        found = [np.zeros(0, dtype=np.int64)]
        for index, design in enumerate(self.designs):
            sync = design.sync_slots()
            for shape, columns in self._shapes(index):
                taken = np.flatnonzero(sync.reshape(-1, shape.period).any(axis=0))
                found.append(columns[taken[:, None] - np.arange(shape.width)].ravel())
        return np.unique(np.concatenate(found))

    def solution(self, values: NDArray[np.float64]) -> Ints:
        """Values that break the rows give numbers that the referee refuses."""
        if not self.designs:
            return np.zeros(0, dtype=np.int64)
        index = int(values[self._choices].argmax())
        placement = np.zeros(self.designs[index].blocks.shape[1], dtype=np.int64)
        for shape, columns in self._shapes(index):
            starts = np.flatnonzero(values[columns] > 0.5)[: shape.blocks.size]
            placement[shape.blocks[: starts.size]] = starts
        return self.designs[index].solution(placement)

    def columns(self, solution: Ints) -> NDArray[np.float64] | None:
        """Of a feasible solution. `None` if its design is not among these."""
        for index, design in enumerate(self.designs):
            rates, pacer = design.commutation.signals.rates, design.commutation.pacer
            if (rates[pacer], design.length) == (rates[solution[0]], solution[1]):
                values, placement = np.zeros(self.size), design.placement(solution)
                values[self._choices[index]] = 1
                for shape, columns in self._shapes(index):
                    values[columns[placement[shape.blocks]]] = 1
                return values
        return None


def _add_clique_rows(rows: _Rows, choice: int, pair: Sequence[tuple[Shape, Ints]]) -> None:
    """Each residue, modulo the greatest common divisor of two periods, serves one shape at most.

    The chapter's rows are for single blocks. Blocks of one shape can share a residue, so here each
    shape's sum is divided by the most that can. Without a clash, a block covers a residue only once.
    """
    divisor = math.gcd(*(shape.period for shape, _ in pair))
    room = [shape.period // divisor for shape, _ in pair]
    most = [min(shape.blocks.size, each) for (shape, _), each in zip(pair, room, strict=True)]
    if most == room:
        # These would be sums of the slots' rows.
        return
    multiple = math.lcm(*most)
    terms = [
        ((np.arange(shape.period) + np.arange(shape.width)[:, None]) % divisor, own, multiple // n)
        for (shape, own), n in zip(pair, most, strict=True)
    ]
    rows.add(divisor, -np.inf, 0, (np.arange(divisor), choice, -multiple), *terms)
