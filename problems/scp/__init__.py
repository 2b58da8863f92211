"""The set covering problem."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import ScpInstance

__all__ = ["FAMILY", "ScpInstance"]

FAMILY = Family(
    name="scp",
    title="Set covering",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    rehearsal={"type": "size_plus", "rows": 20, "columns": 60},
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
