"""The inner loop of a pivot, in vectors of float32.

LLVM would vectorise a plain loop too. But on a tableau of a hundred columns, its tests for overlap
and its remainder loops cost more than the arithmetic.
"""

from typing import Any, Final

from ..common.compiled import backend

LANES: Final = 32
"""The rows of a tableau lie in blocks of this many, and each block column by column."""

eliminate: Any = None if backend.FAULT else backend.intrinsics.row_elimination(LANES)
"""Of `(block, pivot_row, pivot_column, squares, count)`, which are flat arrays of float32 and a number.

`block[j, i] += pivot_row[j] * pivot_column[i]`, and `squares[i]` becomes the sum of its squares over j.
j runs up to `count`, which must be positive, and i over `LANES`.
"""
