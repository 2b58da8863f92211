"""Algorithms for uncapacitated facility location."""

NAMES = (
    "benders",
    "dantzig_wolfe",
    "dual_ascent",
    "facets",
    "grasp",
    "posta",
    "resolution_search",
    "tabu",
)
