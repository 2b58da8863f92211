"""Algorithms for optimal diversity management."""

NAMES = ("greedy", "tabu", "briant_naddef")
