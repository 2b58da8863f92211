"""Algorithms for nonlinear separable integer programs."""

NAMES = ("domain_cut", "level_cut", "tabu")
