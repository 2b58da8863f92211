"""A solver-neutral mixed-integer program."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .objective import Sense

if TYPE_CHECKING:
    from scipy.sparse import csc_array


@dataclass(frozen=True)
class MipModel:
    """Optimise `costs @ x + offset` subject to `row_lower <= matrix @ x <= row_upper`.

    Columns lie between `lower` and `upper`, and are whole where `integer` is true.
    """

    sense: Sense
    costs: NDArray[np.float64]
    matrix: "csc_array"
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    offset: float = 0.0
    whole_optimum: bool = False
    """Whether some optimal solution is whole in the continuous columns too."""
    column_names: Sequence[str] | None = None
    row_names: Sequence[str] | None = None
    """Names are no part of a model's content."""

    def column_name(self, index: int) -> str:
        """As in the files that boundbench writes: `c0`, `c1`, ... unless the columns have names."""
        return f"c{index}" if self.column_names is None else self.column_names[index]

    def row_name(self, index: int) -> str:
        return f"r{index}" if self.row_names is None else self.row_names[index]
