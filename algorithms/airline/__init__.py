"""Algorithms for airline recovery after an airport closure."""

NAMES = ("lagrangian", "ssp")
