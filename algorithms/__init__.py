"""The algorithm interface, and the built-in algorithms."""

from ..problems.parameters import Parameters, parameter
from .interface import Algorithm, Run
from .registry import algorithm_names, get_algorithm

__all__ = ["Algorithm", "Parameters", "Run", "algorithm_names", "get_algorithm", "parameter"]
