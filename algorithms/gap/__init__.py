"""Algorithms for the generalized assignment problem."""

NAMES = ("grasp", "tabu")
