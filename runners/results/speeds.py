"""Putting runs from different processors on one clock, by the factors that the user states."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...analysis.measures import UNNAMED_PROCESSOR
from ...problems import InputError
from ..store.records import Result
from .hindsight import cut_at
from .table_runs import TableRun

Speeds = str | Iterable[str] | Mapping[str, float] | None
"""Each as `PROCESSOR=FACTOR`, or a mapping. A part of a processor's name is enough."""


def on_one_clock(results: Sequence[Result], speeds: Speeds, notes: list[str]) -> list[Result]:
    """Scale the runs of each processor that has a factor to the one processor that has none."""
    stated = _parse(speeds)
    if not stated:
        return list(results)
    processors = sorted({_processor(result) for result in results})
    factors = {_find(name, processors): factor for name, factor in stated.items()}
    rest = [name for name in processors if name not in factors]
    if len(rest) > 1:
        raise InputError(
            f"Give a speed for all processors but one. These lack it: {', '.join(rest)}."
        )
    unit = rest[0] if rest else "a processor of speed 1"
    notes += [
        f"The times of {name} are multiplied by {factor:g}, its stated speed relative to {unit}."
        for name, factor in factors.items()
    ]
    scaled = [_scaled(result, factors.get(_processor(result), 1.0), unit) for result in results]
    # Seeds that had one limit on several processors stay one variant, under the shortest.
    cells = [(result.compute_key(seed=0), result.code) for result in results]
    limits: dict[object, float] = {}
    for cell, run in zip(cells, scaled, strict=True):
        limits[cell] = min(run.time_limit, limits.get(cell, math.inf))
    return [
        cut_at(run, limits[cell]) if limits[cell] < run.time_limit else run
        for cell, run in zip(cells, scaled, strict=True)
    ]


def _parse(speeds: Speeds) -> dict[str, float]:
    if isinstance(speeds, Mapping):
        speeds = [f"{name}={factor}" for name, factor in speeds.items()]
    stated = {}
    for text in [speeds] if isinstance(speeds, str) else speeds or ():
        name, _, factor = text.rpartition("=")
        try:
            stated[name.strip()] = number = float(factor)
        except ValueError:
            number = math.nan
        if not name.strip() or not 0 < number < math.inf:
            raise InputError(f"A speed is PROCESSOR=FACTOR, with a factor above 0, not '{text}'.")
    return stated


def _processor(result: Result) -> str:
    return result.environment.get("cpu", UNNAMED_PROCESSOR)


def _find(name: str, processors: Sequence[str]) -> str:
    fitting = [name] if name in processors else [p for p in processors if name.lower() in p.lower()]
    if len(fitting) != 1:
        raise InputError(f"'{name}' must be part of exactly one of: {'; '.join(processors)}.")
    return fitting[0]


def _scaled(result: Result, factor: float, processor: str) -> Result:
    if isinstance(result, TableRun):
        result = replace(result, resolution=factor * result.resolution)
    return replace(
        result,
        time=factor * result.time,
        cpu_time=factor * result.cpu_time,
        waited=result.waited and factor * result.waited,
        time_limit=factor * result.time_limit,
        time_to_best=result.time_to_best and factor * result.time_to_best,
        primal_trace=[(factor * time, value) for time, value in result.primal_trace],
        dual_trace=[(factor * time, value) for time, value in result.dual_trace],
        environment=result.environment | {"cpu": processor},
    )
