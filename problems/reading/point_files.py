"""The formats of points, and the options that every family with such files has."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .point_table import is_point_table, read_point_table
from .points import Points, Rounding
from .table import Decimal
from .tsplib import is_tsplib, read_tsplib

POINT_FORMATS = {
    "tsplib": "a TSPLIB header; NODE_COORD_SECTION; each point's number and coordinates",
    "points": "CSV: name; x, y or latitude, longitude; perhaps weight and fixed cost",
}
ROUNDING_HELP = "points: of distances; unless given, floor for TSPLIB and none for CSV"


def read_points(
    path: Path, text: str, form: str | None, rounding: Rounding | None, decimal: Decimal | None
) -> tuple[Points, NDArray[np.float64] | None] | None:
    """The points and any fixed costs, or `None` for a file of another format."""
    if form == "tsplib" or (form is None and is_tsplib(text)):
        return read_tsplib(path, text, rounding), None
    if form == "points" or (form is None and is_point_table(text)):
        return read_point_table(path, text, rounding, decimal, skip_unknown=form is not None)
    return None


def refuse_point_options(path: Path, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{path}: {name} applies only to files of points, and this is none.")
