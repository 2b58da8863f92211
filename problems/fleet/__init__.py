"""Fleet mix and tanker schedules that keep customers' stocks within their bands."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import FleetInstance, Voyage
from .records import Depot, Destination, Passage, Season, Source, Vessel, VesselType

__all__ = [
    "FAMILY",
    "Depot",
    "Destination",
    "FleetInstance",
    "Passage",
    "Season",
    "Source",
    "Vessel",
    "VesselType",
    "Voyage",
]

FAMILY = Family(
    name="fleet",
    title="Fleet mix and tanker scheduling",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".yaml",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
