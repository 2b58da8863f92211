"""Scheduling the maintenance of machines so that the least reserve is greatest."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import MaintenanceInstance

__all__ = ["FAMILY", "MaintenanceInstance"]

FAMILY = Family(
    name="maintenance",
    title="Maintenance scheduling for the greatest least reserve",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
