"""Algorithms for maintenance scheduling."""

NAMES = ("enumeration", "tabu")
