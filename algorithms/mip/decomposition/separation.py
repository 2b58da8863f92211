"""Where cuts come from: the family's separators, and the hulls of the blocks and of the side rows."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from ....problems import Cut, InputError
from ...common.compiled.arrays import Floats, floats
from .blocks import Subproblem
from .hull import Combination, decompose
from .sides import TOLERANCE
from .split import Split

_MOST_CUTS = 50
"""Of the family's, in one round."""


class Separation:
    """Points have the model's own columns. Each method returns cuts that its point violates."""

    def __init__(self, split: Split) -> None:
        self._split, self._declared = split, split.declared
        self.has_separators = bool(split.declared.separator or split.declared.whole_separator)
        self._hull_of = cache(lambda *rows: Subproblem(split, split.by_row, rows))

    def by_separator(self, point: Floats) -> list[Cut]:
        return self._ask(self._declared.separator, [point], [point])

    def of_whole_points(self, points: Sequence[Floats], known: set[bytes]) -> list[Cut]:
        """Cuts that some of these points violate, apart from those whose `signature` is known."""
        separator = self._declared.whole_separator or self._declared.separator
        return self._ask(separator, points, points, known)

    def beyond_blocks(self, combinations: Sequence[Combination], point: Floats) -> list[Cut]:
        """For a point in every block's hull: through its members (the chapter's figure 4.14)."""
        members = list(self._members(combinations, point))
        for member in members:
            self._split.meet(member)
        if not self.has_separators:
            return self.by_side_rows(point)
        return self._ask(self._declared.whole_separator, members, [point])

    def by_blocks(self, point: Floats, reduced: Floats) -> tuple[list[Cut], list[Combination]]:
        """A cut for each block whose hull lacks the point, and a combination for each of the others."""
        return self._by_hulls(self._split.blocks, point, reduced)

    def by_side_rows(self, point: Floats) -> list[Cut]:
        """From the hull of one side row, or failing that, of one together with its block."""
        for groups in (self._lone_rows(), self._rows_with_their_block()):
            hulls = (self._hull_of(*rows) for rows in groups)
            if cuts := self._by_hulls(hulls, point, floats(point.size))[0]:
                return cuts
        return []

    def _by_hulls(
        self, hulls: Iterable[Subproblem], point: Floats, reduced: Floats
    ) -> tuple[list[Cut], list[Combination]]:
        run, found = self._split.run, []
        for hull in hulls:
            if run.should_stop():
                break
            found.append(decompose(hull, point, reduced, run))
        cuts = [each for each in found if isinstance(each, Cut)]
        return cuts, [each for each in found if isinstance(each, Combination)]

    def _lone_rows(self) -> Iterator[list[int]]:
        """Without those that are their own hull, and those whose hull may have no end of facets."""
        split, model = self._split, self._split.model
        for row in split.side_rows.tolist():
            entries = slice(*split.by_row.indptr[row : row + 2])
            columns, sides = split.by_row.indices[entries], (model.row_lower, model.row_upper)
            is_unit = (np.abs(split.by_row.data[entries]) == 1).all() and all(
                side[row] == np.rint(side[row]) for side in sides
            )
            is_bounded = np.isfinite(model.upper[columns] - model.lower[columns]).all()
            integer = model.integer[columns]
            if is_bounded and integer.any() and not (is_unit and integer.all()):
                yield [row]

    def _rows_with_their_block(self) -> Iterator[list[int]]:
        """The side rows that meet a single block."""
        split = self._split
        owners = np.full(split.model.costs.size, -1)
        for number, block in enumerate(split.blocks):
            owners[block.columns] = number
        for row in split.side_rows.tolist():
            columns = split.by_row.indices[slice(*split.by_row.indptr[row : row + 2])]
            if len(met := set(owners[columns].tolist()) - {-1}) == 1:
                yield [*split.blocks[met.pop()].rows.tolist(), row]

    def _members(self, combinations: Sequence[Combination], point: Floats) -> Iterator[Floats]:
        """Whole points that average to it: each block's are laid side by side along one unit of weight."""
        model, ends = self._split.model, [np.cumsum(each.weights) for each in combinations]
        steps = np.unique(np.concatenate([[0.0], *ends]).round(7))
        for middle in (steps[:-1] + steps[1:]) / 2:
            member = np.where(model.integer, np.rint(point), point)
            for block, each, own in zip(self._split.blocks, combinations, ends, strict=True):
                member[block.columns] = each.points[np.searchsorted(own[:-1], middle)]
            yield member

    def _ask(
        self,
        separator: Callable[[Floats], Iterable[Cut]] | None,
        asked: Sequence[Floats],
        points: Sequence[Floats],
        known: Container[bytes] = (),
    ) -> list[Cut]:
        """Of the cuts for the points `asked`, those that the `points` violate most."""
        if separator is None:
            return []
        split, found, stack = self._split, {}, np.array(points)
        for point in asked:
            if split.run.should_stop():
                break
            for given in separator(point.copy()) or ():
                cut = _checked(given, point.size)
                slopes = np.asarray(cut.coefficients)
                excesses = stack[:, np.asarray(cut.columns)] @ slopes - cut.upper
                excesses /= np.abs(slopes).max(initial=0.0) or 1.0
                if excesses.max() > TOLERANCE:
                    found[signature(cut)] = excesses.mean(), cut
        fresh = [found[key] for key in found if key not in known]
        cuts = [cut for _, cut in sorted(fresh, key=lambda pair: -pair[0])[:_MOST_CUTS]]
        split.check_cuts(cuts)
        split.family_cuts += cuts
        return cuts


def signature(cut: Cut) -> bytes:
    return np.concatenate([cut.columns, cut.coefficients, [cut.upper]]).round(9).tobytes()


def _checked(cut: Any, width: int) -> Cut:
    """With each column once, in ascending order."""
    if not isinstance(cut, Cut):
        raise InputError(f"A separator must give Cuts, not {type(cut).__name__}.")
    try:
        columns, upper = np.ravel(cut.columns), float(cut.upper)
        slopes = np.broadcast_to(np.ravel(cut.coefficients).astype(np.float64), columns.shape)
    except (TypeError, ValueError):
        raise InputError(
            "A cut needs a number as its upper side, and a coefficient for each column or one for all."
        ) from None
    if columns.size and (
        columns.dtype.kind not in "iu" or columns.min() < 0 or columns.max() >= width
    ):
        raise InputError(f"A cut's columns must be indices from 0 to {width - 1}.")
    if not np.isfinite(slopes.sum() + upper):
        raise InputError("A cut's coefficients and its upper side must be finite.")
    distinct, places = np.unique(columns.astype(np.int64), return_inverse=True)
    return Cut(distinct, np.bincount(places, slopes).astype(np.float64), upper)
