"""Adapters of outside solvers. They are no family's own, and so go by their bare names."""

NEED_AN_EXTRA = ("scip", "cpsat", "cbc", "glpk", "gurobi", "cplex", "rc2")
"""Each of these has a worker process of its own."""
NAMES = ("highs", *NEED_AN_EXTRA)
