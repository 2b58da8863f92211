"""Algorithms for integer programs. Each takes any family, through its MIP model."""

NAMES = ("branch_and_bound", "resolution_search", "state_enumeration", "tabu")
