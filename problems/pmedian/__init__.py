"""The p-median problem."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import PmedianInstance

__all__ = ["FAMILY", "PmedianInstance"]

FAMILY = Family(
    name="pmedian",
    title="p-median",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    defining_options=("p",),
    read=formats.read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    companion_suffixes=("pmedopt.txt",),
)
