"""The capacitated facility location problem."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import CflpInstance

__all__ = ["FAMILY", "CflpInstance"]

FAMILY = Family(
    name="cflp",
    title="Capacitated facility location",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    defining_options=("sourcing", "capacity"),
    name_ending=formats.name_ending,
    read=formats.read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    rehearsal={"sites": 20, "customers": 40, "sourcing": "single"},
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    companion_suffixes=("capopt.txt",),
)
