"""Algorithms for set covering."""

NAMES = ("greedy", "lagrangian", "grasp", "tabu", "paixao")
