"""Telemetry data cycle maps: periodic samples in a repeating frame."""

from ..family import Family
from . import brute_force, formats, generators
from .instance import TelemetryInstance

__all__ = ["FAMILY", "TelemetryInstance"]

FAMILY = Family(
    name="telemetry",
    title="Telemetry data cycle maps",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=formats.read,
    to_text=formats.to_text,
    suffix=".csv",
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
)
