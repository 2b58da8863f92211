"""Algorithms for uncapacitated facility location."""

NAMES = ("benders", "dantzig_wolfe", "dual_ascent", "grasp", "posta", "resolution_search", "tabu")
