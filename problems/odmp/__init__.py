"""The optimal diversity management problem."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import OdmpInstance

__all__ = ["FAMILY", "OdmpInstance"]

FAMILY = Family(
    name="odmp",
    title="Optimal diversity management",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    defining_options=("k",),
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    rehearsal={"type": "equal", "models": 120, "k": 12},
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
