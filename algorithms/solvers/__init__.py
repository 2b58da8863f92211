"""Adapters of outside solvers. They take every family, and so go by their bare names."""

NAMES = ("highs", "scip", "cpsat")
NEED_AN_EXTRA = ("scip", "cpsat")
"""Each of these has a worker process of its own."""
