"""Algorithms for fleet mix and tanker scheduling."""

NAMES = ("ad_hoc", "block_horizon", "rolling_horizon", "tabu")
