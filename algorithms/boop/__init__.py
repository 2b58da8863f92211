"""Algorithms for Boolean optimisation and weighted MaxSAT."""

NAMES = ("grasp", "pam_mcv", "tabu", "weighting")
