"""Algorithms for the generalized assignment problem."""

NAMES = ("grasp", "nauss", "posta", "tabu")
