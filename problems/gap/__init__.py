"""The generalized assignment problem."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import GapInstance

__all__ = ["FAMILY", "GapInstance"]

FAMILY = Family(
    name="gap",
    title="Generalized assignment",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
