"""Studies in which the truth is known, for the calibration of the claims."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from boundbench.analysis.section import Section, make_sections

_STUDIES_AT_ONCE = 50
_STEPS = np.array([0.02, 0.15, 1.0])
"""The shares of its time at which a run finds its three solutions."""


@dataclass(frozen=True)
class Design:
    """All variants are alike, but for the `v0` and for what an `edge` gives it.

    Those with even numbers are exact, or all are.
    """

    variants: int = 2
    instances: int = 12
    seeds: tuple[int, ...] = (1,)
    """Of each variant in turn."""
    limits: tuple[float, ...] = (1000.0,)
    """Likewise. The median run takes 1 s."""
    skew: float = 1.0
    """The standard deviation of the logarithm of a gap."""
    ties: float = 0.0
    """The chance that a run finds the optimum."""
    unsolved: float = 0.0
    """The chance that a run has no solution."""
    affinity: float = 0.0
    """How much a variant's gaps and times depend on the instance, in the same way for all seeds."""
    proves: bool = False
    edge_in_gap: float = 0.0
    """Added to the other variants' gaps."""
    edge_in_gap_factor: float = 1.0
    edge_in_time: float = 1.0
    """The factor by which they are slower."""
    edge_in_unsolved: float = 0.0
    edge_in_start: float = 1.0
    """The factor by which each variant finds its first solution sooner than the next."""


def simulate(design: Design, studies: int, seed: int = 0) -> Iterator[Section]:
    """Yield the report's part for each study."""
    rng = np.random.default_rng(seed)
    for first in range(0, studies, _STUDIES_AT_ONCE):
        runs, traces = _frames(design, min(_STUDIES_AT_ONCE, studies - first), rng)
        yield from make_sections(runs, traces, 0.001).values()


def draw(design: Design, studies: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return a row for each run, with the `gap` and the `time` that it would have without a limit."""
    seeds = np.resize(design.seeds, design.variants)
    entrants = np.repeat(np.arange(design.variants), seeds)
    place = np.repeat(np.arange(studies * design.instances), entrants.size)
    variant = np.resize(entrants, place.size)
    other = variant > 0

    def logarithms(of_instance: float, of_run: float) -> np.ndarray:
        affinities = rng.normal(0, design.affinity, (place.max() + 1, design.variants))
        hardness = rng.normal(0, of_instance, place.max() + 1)
        return hardness[place] + affinities[place, variant] + rng.normal(0, of_run, place.size)

    gap = 0.01 * np.exp(logarithms(0.5, design.skew)) * (rng.random(place.size) >= design.ties)
    lost = rng.random(place.size) < design.unsolved + other * design.edge_in_unsolved
    gap = np.where(other, gap * design.edge_in_gap_factor + design.edge_in_gap, gap)
    return pd.DataFrame(
        {
            "place": place,
            "number": variant,
            "seed": np.resize(np.concatenate([np.arange(count) for count in seeds]), place.size),
            "reference": np.round(10 ** rng.uniform(4, 7, place.max() + 1))[place],
            "gap": np.where(lost, np.nan, 0.0 if design.proves else gap),
            "time": np.exp(logarithms(1.0, 0.7)) * np.where(other, design.edge_in_time, 1.0),
            "time_limit": np.resize(design.limits, design.variants)[variant],
        }
    )


def _frames(
    design: Design, studies: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    runs = draw(design, studies, rng)
    gaps = runs["gap"].to_numpy()[:, None] + np.array([0.3, 0.05, 0.0])
    times = np.outer(runs["time"], _STEPS)
    times[:, 0] /= design.edge_in_start ** (design.variants - 1 - runs["number"].to_numpy())
    points = pd.DataFrame(
        {
            "id": np.repeat(runs.index, 3),
            "bound": "primal",
            "time": times.ravel(),
            "value": np.round(runs["reference"].to_numpy()[:, None] * (1 + gaps)).ravel(),
        }
    )
    points = points[points["time"] <= np.repeat(runs["time_limit"].to_numpy(), 3)].dropna()
    last = points.groupby("id").last().reindex(runs.index)
    solved = design.proves & (runs["time"] <= runs["time_limit"]) & last["value"].notna()
    time = runs["time"].where(solved, runs["time_limit"])
    runs = runs.assign(
        id=runs.index,
        problem=(runs["place"] // design.instances).astype(str),
        instance=(runs["place"] % design.instances).astype(str),
        variant="v" + runs["number"].astype(str),
        algorithm="v" + runs["number"].astype(str),
        exact=design.proves | (runs["number"] % 2 == 0),
        sense="min",
        integral=True,
        status=np.where(solved, "optimal", np.where(last["value"].isna(), "unknown", "feasible")),
        ending=np.where(solved, "finished", "time_limit"),
        primal=last["value"],
        dual=last["value"].where(solved),
        time=time,
        cpu_time=time,
        time_to_best=last["time"],
        memory_limit=np.nan,
    )
    return runs, points
