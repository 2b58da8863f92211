"""Groups of like stores, by k-means. The chapter does not name its method."""

import warnings
from typing import Literal

import numpy as np
from scipy.cluster.vq import kmeans2

from ..common.compiled.arrays import Floats, Ints

Grouping = Literal["none", "sales", "size", "both"]


def group_stores(demands: Floats, by: Grouping, count: int, rng: np.random.Generator) -> list[Ints]:
    """The stores of each group, the groups in random order."""
    labels = rng.permutation(len(demands))
    if by != "none" and count < len(demands):
        sizes = demands.sum(axis=1, keepdims=True)
        features = np.hstack({"sales": [demands], "size": [sizes], "both": [demands, sizes]}[by])
        with warnings.catch_warnings():
            # A group that runs empty is simply left out.
            warnings.filterwarnings("ignore", "One of the clusters is empty")
            _, labels = kmeans2(features, features[labels[:count]], minit="matrix")
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
