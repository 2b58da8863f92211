"""Algorithms for multi-layer fixed-charge transshipment."""

NAMES = ("dual_ascent", "tabu")
