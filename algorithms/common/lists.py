"""Lists that are stored end to end, as in a sparse matrix."""

from collections.abc import Callable
from typing import Any, cast

from .compiled import backend


def list_reader(starts: str, entries: str) -> Callable[[Any, int], Any]:
    """For kernels, `f(owner, k)` is `owner.entries[owner.starts[k] : owner.starts[k + 1]]`.

    The owner is a NamedTuple or a `Struct`. A routine cannot do this, since it cannot return an array.
    """
    view = None if backend.FAULT else backend.intrinsics.list_view(starts, entries)
    return cast(Callable[[Any, int], Any], view)
