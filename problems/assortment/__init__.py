"""Retail assortment planning with a limited number of planograms."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import AssortmentInstance

__all__ = ["FAMILY", "AssortmentInstance"]

FAMILY = Family(
    name="assortment",
    title="Retail assortment planning",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
