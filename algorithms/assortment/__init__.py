"""Algorithms for retail assortment planning."""

NAMES = ("column_generation", "local_search")
