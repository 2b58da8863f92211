"""Multi-layer transshipment with fixed charges on the nodes."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import NetworkInstance

__all__ = ["FAMILY", "NetworkInstance"]

FAMILY = Family(
    name="network",
    title="Multi-layer fixed-charge transshipment",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
