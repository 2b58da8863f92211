"""OR-Library's graphs, and files of points."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.number_stream import NumberStream
from ..reading.point_files import POINT_FORMATS, ROUNDING_HELP, read_points, refuse_point_options
from ..reading.points import Points, Rounding
from ..reading.table import Decimal
from ..reading.text import format_rows, read_text, without_title
from .graph import MAX_VERTICES, shortest_paths
from .instance import PmedianInstance
from .on_points import PmedianOnPoints

FORMATS = {"orlib": "vertices, edges, p; each edge's two vertices and cost", **POINT_FORMATS}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["orlib", "tsplib", "points"] | None = parameter(
        None, "overrules what the content shows"
    )
    p: int | None = parameter(None, "how many sites to open; overrules a graph's own", minimum=1)
    rounding: Rounding | None = parameter(None, ROUNDING_HELP)
    decimal: Decimal | None = parameter(None, "CSV: the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path)
    if found := read_points(path, text, options.format, options.rounding, options.decimal):
        return [_on_points(path, found[0], options.p)]
    refuse_point_options(path, rounding=options.rounding)
    stream = NumberStream(path, without_title(text))
    vertices = int(
        stream.take(1, "the number of vertices", whole=True, minimum=1, maximum=MAX_VERTICES)[0]
    )
    count = int(stream.take(1, "the number of edges", whole=True, minimum=0)[0])
    p = stream.take_count("p")
    edges = stream.take(3 * count, f"the {count} edges", minimum=0).reshape(count, 3)
    stream.finish()
    for edge, side in np.argwhere(~np.isin(edges[:, :2], np.arange(1, vertices + 1))):
        cause = f"{edges[edge, side]:g} is no vertex from 1 to {vertices}"
        raise stream.error(3 + 3 * edge + side, cause)
    try:
        distances = shortest_paths(vertices, edges[:, :2].astype(np.int64) - 1, edges[:, 2])
        return [PmedianInstance(distances, options.p or p)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: PmedianInstance) -> str:
    """The complete graph of the distances, which must be those of a graph."""
    distances = instance.distances
    if not np.allclose(
        distances, distances.T if len(distances) == instance.num_customers else np.nan
    ):
        raise InputError("Only symmetric distances can be written as a graph.")
    low, high = np.triu_indices(instance.num_sites, 1)
    edges = np.column_stack([low + 1, high + 1, distances[low, high]])
    return format_rows([(instance.num_sites, len(edges), instance.p), *edges])


def _on_points(path: Path, points: Points, p: int | None) -> Instance:
    if p is None:
        raise InputError(f"{path}: a file of points does not say how many sites to open. Set p=.")
    try:
        return PmedianOnPoints(points, p)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
