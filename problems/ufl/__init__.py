"""The uncapacitated facility location problem."""

from ..family import Family
from . import brute_force, formats, generators, solutions
from .instance import UflInstance

__all__ = ["FAMILY", "UflInstance"]

FAMILY = Family(
    name="ufl",
    title="Uncapacitated facility location",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    from_listing=solutions.from_listing,
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    companion_suffixes=(".opt", ".bub", ".lst", "capopt.txt", "uncapopt.txt"),
)
