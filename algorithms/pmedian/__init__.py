"""Algorithms for the p-median problem: facility location without fixed costs, with p sites open."""

NAMES = ("tabu", "grasp", "annealing", "bundle")
