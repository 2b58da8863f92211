"""The rows of a MIP model, added as arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..mip_model import MipModel
from .fields import Floats, Ints


class Rows:
    def __init__(self) -> None:
        self._count = 0
        self._upper: list[Floats] = []
        self._is_equation: list[NDArray[np.bool_]] = []
        self._terms: list[list[NDArray[Any]]] = [[], [], []]

    def new(self, shape: tuple[int, ...], upper: ArrayLike, is_equation: bool = False) -> Ints:
        """The numbers of new rows. One with an infinite side is left out, and has the number -1."""
        sides = np.broadcast_to(np.asarray(upper, dtype=np.float64), shape)
        is_real = np.isfinite(sides)
        numbers = np.where(is_real, self._count + np.cumsum(is_real).reshape(shape) - 1, -1)
        self._upper.append(sides[is_real])
        self._is_equation.append(np.full(self._upper[-1].size, is_equation))
        self._count += self._upper[-1].size
        return numbers

    def add(self, rows: Ints, columns: Ints, values: ArrayLike = 1) -> None:
        """The three are broadcast against one another."""
        arrays = np.broadcast_arrays(rows, columns, values)
        is_real = (arrays[0] >= 0) & (arrays[2] != 0)
        for terms, array, kind in zip(self._terms, arrays, ("i4", "i4", "f8"), strict=True):
            terms.append(array[is_real].astype(kind))

    def maximising(self, profits: Floats, upper: Floats, integer: NDArray[np.bool_]) -> MipModel:
        """Over columns from 0, of which the continuous ones can be whole at no loss."""
        from scipy.sparse import csc_array

        rows, columns, values = map(np.concatenate, self._terms)
        sides = np.concatenate(self._upper)
        return MipModel(
            sense="max",
            costs=profits,
            matrix=csc_array((values, (rows, columns)), shape=(self._count, profits.size)),
            row_lower=np.where(np.concatenate(self._is_equation), sides, -np.inf),
            row_upper=sides,
            lower=np.zeros(profits.size),
            upper=upper,
            integer=integer,
            whole_optimum=True,
        )
