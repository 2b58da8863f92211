"""Airline recovery after an airport closure."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import AirlineInstance, Stage
from .records import Aircraft, Airport, Fleet, Flight, Rules, Sector, Through

__all__ = [
    "FAMILY",
    "Aircraft",
    "AirlineInstance",
    "Airport",
    "Fleet",
    "Flight",
    "Rules",
    "Sector",
    "Stage",
    "Through",
]

FAMILY = Family(
    name="airline",
    title="Airline recovery after an airport closure",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    name_ending=formats.name_ending,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".yaml",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
