"""Nonlinear separable integer programs, given as tables of values."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import SeparableInstance

__all__ = ["FAMILY", "SeparableInstance"]

FAMILY = Family(
    name="separable",
    title="Nonlinear separable integer programs",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    rehearsal=generators.REPEATABLE,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
