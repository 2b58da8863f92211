"""The hitting set files of the PACE 2025 challenge: a vertex is a column, and a set is a row."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..reading.number_stream import NumberStream
from ..reading.text import without_title
from .instance import ScpInstance

_FLAGS = re.IGNORECASE | re.MULTILINE
_HEADER = re.compile(r"^[ \t]*p[ \t]+hs\b", _FLAGS)
_COMMENT = re.compile(r"^[ \t]*c.*", _FLAGS)
_MOST_UNLISTED = 10**6


def is_pace(text: str) -> bool:
    return _HEADER.search(text) is not None


def read_pace(path: Path, text: str) -> ScpInstance:
    """Unlike in the other formats, lines matter: nothing else tells where a set ends."""
    text = _COMMENT.sub("", text)
    header = _HEADER.search(text)
    if header is None or without_title(text[: header.start()] + "0").strip() != "0":
        raise InputError(f"{path}: expected 'p hs VERTICES SETS' before the first set.")
    line = text.count("\n", 0, header.start()) + 1
    body = text[header.end() :]
    first, *sizes = (len(each.split()) for each in body.split("\n"))
    if first != 2:
        raise InputError(f"{path}, line {line}: expected 'p hs VERTICES SETS'.")
    stream = NumberStream(path, "\n" * (line - 1) + body)
    vertices, sets = map(stream.take_count, ("the number of vertices", "the number of sets"))
    if vertices > max(_MOST_UNLISTED, stream.values.size):
        raise stream.error(0, f"{vertices:,} vertices are more than the file can name")
    members = stream.take(sum(sizes), "the sets", whole=True, minimum=1, maximum=vertices)
    sizes = [size for size in sizes if size]
    if len(sizes) != sets:
        raise stream.error(1, f"{sets:,} sets are announced, but {len(sizes):,} lines follow")
    return ScpInstance(np.ones(vertices), np.split(members - 1, np.cumsum(sizes)[:-1]))
