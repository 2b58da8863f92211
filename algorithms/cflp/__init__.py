"""Algorithms for capacitated facility location."""

NAMES = ("dual_ascent", "grasp", "lagrangian", "tabu")
