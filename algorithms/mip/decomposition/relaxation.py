"""The Lagrangian relaxation of the side rows, which gives every bound of the inner methods.

A column that several blocks share stays with the first. Each of the others gets a copy, tied to it by one
more side row (Guignard and Kim's Lagrangian decomposition). Copies come after the model's own columns.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ...common.compiled.arrays import Floats, Ints, floats
from .blocks import Answer
from .outer import Outer
from .sides import Sides, cheapest_corner, doubt, safe_sum
from .split import Split


class Relaxed(NamedTuple):
    bound: float
    answers: list[Answer]
    """Of each block, or of those up to the first that has no point."""
    point: Floats | None
    """Of the columns and their copies. `None` unless the bound is finite."""
    rays: list[tuple[Ints, Floats]]
    """The columns and the entries of each direction that makes the bound minus infinity."""


class Relaxation:
    def __init__(self, split: Split) -> None:
        self.split, model = split, split.model
        width = self.width = model.costs.size
        is_taken, copied = np.zeros(width, dtype=np.bool_), list[int]()
        self.places: list[Ints] = []
        """Each block's columns or copies."""
        for block in split.blocks:
            places, is_shared = block.columns.copy(), is_taken[block.columns]
            places[is_shared] = width + len(copied) + np.arange(is_shared.sum())
            copied += block.columns[is_shared].tolist()
            is_taken[block.columns] = True
            self.places.append(places)
        self.loose = np.flatnonzero(~is_taken)
        """The columns that are in no block."""
        self.origins = np.array([*range(width), *copied])
        self.costs = np.append(model.costs, floats(len(copied)))

        count, total, rows = len(copied), self.origins.size, split.by_row[split.side_rows]
        pairs = np.column_stack([self.origins[width:], np.arange(width, total)]).ravel()
        ties = np.tile([1.0, -1.0], count), pairs, 2 * np.arange(count + 1)
        rows.resize((split.side_rows.size, total))
        self.sides = Sides(
            vstack([rows, csr_array(ties, shape=(count, total))], format="csr"),
            np.append(model.row_lower[split.side_rows], floats(count)),
            np.append(model.row_upper[split.side_rows], floats(count)),
        )
        """The side rows, the ties, and then whatever cuts an algorithm adds."""

    def multipliers_from(self, duals: Floats) -> Floats:
        """From the duals of the model's rows, multipliers that give at least the LP's bound."""
        ties = [
            (block.model.matrix.T @ duals[block.rows])[places >= self.width]
            for block, places in zip(self.split.blocks, self.places, strict=True)
            if (places >= self.width).any()
        ]
        return np.concatenate([duals[self.split.side_rows], *ties])

    def evaluate(self, costs: Floats, multipliers: Floats, lower: Floats, upper: Floats) -> Relaxed:
        """The bounds are those of the model's own columns. A point that is a solution is offered."""
        prices = self.sides.price(costs, multipliers)
        ends = lower[self.origins], upper[self.origins]
        point = cheapest_corner(prices, *ends)
        endless = self.loose[np.isinf(point[self.loose])]
        rays = [(np.array([column]), np.sign(point[[column]])) for column in endless]
        is_noise = np.isinf(ends[1] - ends[0]) & (np.abs(prices.reduced) <= prices.noise)
        answers = []
        for block, places in zip(self.split.blocks, self.places, strict=True):
            limits, size = (lower[block.columns], upper[block.columns]), prices.sizes[places]
            reduced = prices.reduced[places]
            answer = block.solve(reduced, *limits, size.max(initial=0.0))
            if answer.bound == -np.inf and reduced[is_noise[places]].any():
                answer = block.solve(reduced * ~is_noise[places], *limits, size.max(initial=0.0))
            answers.append(answer)
            if answer.point is None:
                return Relaxed(answer.bound, answers, None, [])
            if self.split.run.should_stop():
                return Relaxed(-np.inf, [], None, [])
            point[places] = answer.point
            rays += [] if answer.ray is None else [(places, answer.ray)]
        if rays:
            return Relaxed(-np.inf, answers, None, rays)
        terms = [prices.constant, *(answer.bound for answer in answers)]
        bound = safe_sum(np.append(terms, (prices.reduced * point)[self.loose]))
        self.split.meet(point[: self.width])
        return Relaxed(bound - doubt(prices, point, *ends), answers, point, [])


def start(split: Split) -> tuple[Relaxation, Floats] | None:
    """The relaxation, and the LP's multipliers for it, unless the LP has ended the run."""
    duals = Outer(split).duals
    if split.is_over():
        return None
    relaxation = Relaxation(split)
    return relaxation, relaxation.multipliers_from(duals)
