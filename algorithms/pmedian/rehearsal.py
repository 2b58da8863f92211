"""A run's path depends on its instance, so the platform's rehearsal may miss kernels. This one does not."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...problems.pmedian import PmedianInstance
from ..common.unheard import Unheard
from ..interface import Run

P = TypeVar("P")


def rehearse(solve: Callable[[PmedianInstance, P, Run], None], params: P) -> None:
    """On a useless site and three triangles, whose sides are the customers. The LP is fractional."""
    triangles = np.kron(np.eye(4, 3), np.ones((3, 3)))[:10]
    distances = np.where(triangles, 30 * np.eye(10, 9), 100)
    solve(PmedianInstance(distances + np.arange(10)[:, None], 4), params, Unheard())
