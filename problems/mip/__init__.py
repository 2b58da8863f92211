"""General mixed-integer linear programs."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import MipInstance

__all__ = ["FAMILY", "MipInstance"]

FAMILY = Family(
    name="mip",
    title="Mixed-integer linear programs",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".mps",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    companion_suffixes=(".solu", ".sol", ".test", ".dec"),
    rehearsal={"blocks": 1},
)
