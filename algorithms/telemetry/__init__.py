"""Algorithms for telemetry data cycle maps."""

NAMES = ("local_search", "set_packing")
