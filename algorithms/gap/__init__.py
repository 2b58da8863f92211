"""Algorithms for the generalized assignment problem."""

NAMES = ("grasp", "nauss", "posta", "resolution_search", "tabu")
