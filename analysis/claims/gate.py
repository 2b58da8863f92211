"""The gate before all claims. Each rule makes two variants' conditions equal, or withholds the claim."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..horizons import at_horizons
from ..measures import depends_on_time, exact_variants, processors
from ..wording import counted, join, number
from .claim import Measure

Positions = NDArray[np.intp]

_MOST_UNEQUAL_WAITING = 0.05
"""Of the runs' time. On a calm machine with two cores, single runs wait for up to this much."""


class WithheldError(Exception):
    """A claim cannot be made. The text says why, as a clause that speaks of variants and not of the pair."""


class Columns:
    """A frame's columns as arrays. There can be thousands of pairs, and pandas is too slow for each."""

    def __init__(self, runs: pd.DataFrame) -> None:
        self._runs = runs
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            self._arrays[name] = self._runs[name].to_numpy()
        return self._arrays[name]


class Pair(NamedTuple):
    """The runs of two variants that the gate has let through for a measure."""

    names: tuple[str, str]
    sides: tuple[Positions, Positions]
    """Each variant's runs, in the order of instances and seeds."""
    runs: Columns
    """All runs of the family, judged at this pair's time limits."""
    is_of_limits: bool
    """Whether the two are one algorithm, and differ only in their time limit."""
    is_covered: bool
    """Whether one of them is cut to a time limit under which it also ran, as another variant."""
    remarks: tuple[str, ...] = ()
    by: str = "cell"
    """The column in which two runs must agree to be matched: instance and processor, or instance."""

    def having(self, wanted: NDArray[np.bool_]) -> "Pair":
        """Return the pair with only the runs that are `wanted` among all."""
        first, second = self.sides
        return self._replace(sides=(first[wanted[first]], second[wanted[second]]))

    def matched(self) -> tuple[Positions, Positions]:
        """Return equally many runs of each variant on each instance and processor: its first seeds.

        Two variants that are alike then differ by a symmetric amount, however skewed their runs are.
        """
        cells = [self.runs[self.by][side] for side in self.sides]
        first, second = (
            side[
                np.arange(own.size) - np.searchsorted(own, own)
                < np.searchsorted(other, own, "right") - np.searchsorted(other, own)
            ]
            for side, own, other in zip(self.sides, cells, cells[::-1], strict=True)
        )
        return first, second


class Gate:
    """For the measured runs of one family, and their traces."""

    def __init__(self, runs: pd.DataFrame, traces: pd.DataFrame | None, target_gap: float) -> None:
        runs = runs.assign(processor=processors(runs), place=pd.factorize(runs["instance"])[0])
        runs = runs.assign(cell=runs.groupby(["place", "processor"]).ngroup())
        runs = runs.drop_duplicates(["variant", "cell", "seed"])
        self.runs = runs.sort_values(["cell", "seed"], kind="stable", ignore_index=True)
        """With the `place` of each run's instance, and the `cell` of its instance and processor."""
        self._traces, self._target_gap = traces, target_gap
        self._rows = {
            str(name): np.asarray(rows)
            for name, rows in self.runs.groupby("variant").indices.items()
        }
        self.variants = sorted(self._rows)
        self.exact = exact_variants(runs)
        self._as_run = _with_flags(self.runs)
        self._judged: dict[bytes, Columns] = {}
        self._pair, self._admitted = cache(self._equalised), cache(self._admit)

    def admit(self, measure: Measure, a: str, b: str) -> Pair:
        """Return the runs on which these two may be compared, or raise `WithheldError`."""
        return self._admitted(measure, a, b)

    def _admit(self, measure: Measure, a: str, b: str) -> Pair:
        pair = self._pair(a, b)
        if measure != "proof":
            pair = pair.having(pair.runs["solvable"])
            if not pair.sides[0].size:
                raise WithheldError("no instance has a best solution")
        _check_evidence(pair, measure)
        for name in pair.names if measure == "proof" else ():
            if name not in self.exact:
                raise WithheldError(
                    f"{name} has no proof, and is not declared exact (by Algorithm(exact=True), or for "
                    "a table by --set exact=NAME)"
                )
        _check_limits(pair, measure)
        return _on_equal_machines(pair, measure)

    def comparable(self, measure: Measure, variants: Iterable[str]) -> set[str]:
        """Return those of the variants among which it withholds nothing. The most troubled go first."""
        kept, withheld = set(variants), []
        for names in combinations(sorted(kept), 2):
            try:
                self.admit(measure, *names)
            except WithheldError:
                withheld.append(names)
        while counts := Counter(
            name for names in withheld if kept.issuperset(names) for name in names
        ):
            kept -= {name for name, count in counts.items() if count == max(counts.values())}
        return kept

    @cached_property
    def siblings(self) -> dict[str, set[str]]:
        """For each variant, the others that differ from it only in their time limit."""
        settings = self.runs.groupby("variant")["setting"].first()
        return {
            name: set(settings.index[settings == settings[name]]) - {name} for name in self.variants
        }

    @cached_property
    def _limits(self) -> dict[str, NDArray[np.float64]]:
        """Each variant's time limit by the instance's place, and NaN where it has no run."""
        limits = self.runs.groupby(["variant", "place"])["time_limit"].min().unstack()
        return {str(name): own.to_numpy() for name, own in limits.iterrows()}

    def _equalised(self, a: str, b: str) -> Pair:
        """Apply the rules that hold for every measure."""
        runs, sides = self._as_run, (self._rows[a], self._rows[b])
        if condition := runs["chosen_by"][0]:
            raise WithheldError(f"the runs were chosen by their outcome ({condition})")
        first, second = (side[0] for side in sides)
        checks = {runs["family_code"][first], runs["family_code"][second]} - {""}
        # The versions of one function are compared on purpose, also if its file holds the family.
        if len(checks) > 1 and runs["method"][first] != runs["method"][second]:
            raise WithheldError("different versions of the family have checked their solutions")
        limits, remarks = np.array([self._limits[a], self._limits[b]]), []
        ran = ~np.isnan(limits)
        common = ran.all(axis=0)
        if not common.any():
            raise WithheldError("they have no instance in common")
        if (ran.any(axis=0) != common).any():
            remarks.append(f"only the {counted(common.sum(), 'instance')} that both ran count")
        for name, side in zip((a, b), sides, strict=True):
            if (training := runs["place"][side[runs["tuned"][side]]]).size:
                common[training] = False
                if not common.any():
                    raise WithheldError(f"{name} was tuned on the instances that they share")
                remarks.append(f"the instances on which {name} was tuned are left out")

        is_of_limits = b in self.siblings[a]
        are_unequal = bool((limits[0] != limits[1])[common].any())
        horizons = limits.max(axis=0) if is_of_limits else limits.min(axis=0)
        if are_unequal and not is_of_limits:
            remarks.append(
                f"{a} and {b} are judged at the shorter time limit{_one_of(horizons[common])}"
            )
        is_covered = not is_of_limits and any(
            np.array_equal(self._limits[other][common], horizons[common])
            for name in (a, b)
            for other in self.siblings[name]
        )
        judged = self._at(np.where(common, horizons, np.nan))
        pair = Pair((a, b), sides, judged, is_of_limits and are_unequal, is_covered)
        pair = pair.having(common[runs["place"]])
        return pair._replace(remarks=(*remarks, *_unequal_terms(pair)))

    def _at(self, horizons: NDArray[np.float64]) -> Columns:
        """Return the runs as they stood at these times, by instance. NaN leaves an instance as it is."""
        longest = self._as_run["horizon"]
        by_run = np.fmin(horizons[self._as_run["place"]], longest)
        if (by_run == longest).all():
            return self._as_run
        if (key := horizons.tobytes()) not in self._judged:
            cut, _ = at_horizons(self.runs, self._traces, by_run, self._target_gap)
            self._judged[key] = _with_flags(cut)
        return self._judged[key]


def _with_flags(runs: pd.DataFrame) -> Columns:
    threads = runs["threads"].where(runs["checked"])
    if "param.threads" in runs:
        threads = threads.fillna(pd.to_numeric(runs["param.threads"], errors="coerce"))
    return Columns(
        runs.assign(
            solvable=~runs["infeasible"],
            timed=depends_on_time(runs),
            stopped=runs["ending"] == "target",
            out_of_memory=runs["ending"] == "out_of_memory",
            memory_limit=runs["memory_limit"].fillna(np.inf),
            known_threads=threads,
            method=runs.get("param.function", runs["algorithm"]).combine_first(runs["algorithm"]),
            is_program=(runs["algorithm"] == "command") & runs["checked"],
        )
    )


def _one_of(seconds: NDArray[np.float64]) -> str:
    return f", {number(seconds[0])} s" if (seconds == seconds[0]).all() else ""


def _unequal_terms(pair: Pair) -> list[str]:
    """Return what cannot be made equal, and must be said with every claim."""
    runs, remarks = pair.runs, []
    threads = [runs["known_threads"][side[0]] for side in pair.sides]
    for name, side, own, other in zip(pair.names, pair.sides, threads, threads[::-1], strict=True):
        if own > other:
            remarks.append(f"{name} had {own:g} threads against {other:g}")
        elif own > 1 and np.isnan(other):
            remarks.append(f"{name} had {own:g} threads")
        if crashes := runs["crashes"][side].sum():
            remarks.append(f"{name} crashed in {counted(crashes, 'attempt')} that were tried again")
    return remarks


def _check_evidence(pair: Pair, measure: Measure) -> None:
    """Withhold the claim if either variant's runs do not show the measure."""
    runs = pair.runs
    for name, side in zip(pair.names, pair.sides, strict=True):
        if measure == "proof" and runs["discredited"][side].any():
            raise WithheldError(f"a proof or bound of {name} is refuted, so none is believed")
        if measure in ("value", "feasibility") and not runs["value_known"][side].all():
            raise WithheldError(f"the values of {name} at the time limit are not all known")
        if measure in ("target", "integral") and not runs["traced"][side].all():
            raise WithheldError(f"the runs of {name} have no trace")


def _check_limits(pair: Pair, measure: Measure) -> None:
    """Withhold the claim if a target or a memory limit has ended runs on unequal terms."""
    runs = pair.runs

    def on_each_instance(column: str) -> list[NDArray[Any]]:
        return [runs[column][side] for side in pair._replace(by="place").matched()]

    def are_equal(column: str) -> bool:
        own, other = on_each_instance(column)
        return np.array_equal(own, other, equal_nan=True)

    if measure == "target" and not are_equal("goal"):
        raise WithheldError("they had different targets")
    for k, (name, side) in enumerate(zip(pair.names, pair.sides, strict=True)):
        is_stopped = measure not in ("target", "feasibility") and runs["stopped"][side].any()
        if is_stopped and not (measure == "value" and are_equal("target")):
            raise WithheldError(f"runs of {name} were stopped at a target")
        if runs["out_of_memory"][side].any():
            memory = on_each_instance("memory_limit")
            if (memory[k] < memory[1 - k]).any():
                raise WithheldError(f"{name} ran out of memory, and had less of it")


def _check_waiting(pair: Pair) -> None:
    """Withhold the claim if the runs that used up their limits got unequal shares of it."""
    runs, shares = pair.runs, []
    for side in pair.sides:
        own = side[runs["timed"][side] & (runs["waited"][side] >= 0)]
        shares.append(runs["waited"][own].sum() / (runs["time"][own].sum() or np.nan))
    for name, own, other in zip(pair.names, shares, shares[::-1], strict=True):
        if own > other + _MOST_UNEQUAL_WAITING:
            raise WithheldError(
                f"the machine was busier for {name}, which waited more for its core"
            )


def _on_equal_machines(pair: Pair, measure: Measure) -> Pair:
    """Keep the runs that had the same processor, if the measure depends on time, and none disturbed."""
    runs, (first, second) = pair.runs, pair.sides
    is_final = measure in ("value", "feasibility")
    for name, side in zip(pair.names, pair.sides, strict=True):
        if (runs["disturbed"][side] & (runs["timed"][side] | (not is_final))).any():
            raise WithheldError(f"runs of {name} were disturbed by other work on the machine")
    _check_waiting(pair)
    remarks = list(pair.remarks)
    if not is_final and runs["is_program"][first[0]] != runs["is_program"][second[0]]:
        program = pair.names[int(runs["is_program"][second[0]])]
        remarks.append(f"the time of {program} includes starting it and reading the file")
    if is_final and not any(runs["timed"][side].any() for side in pair.sides):
        return pair._replace(by="place")
    shared = np.intersect1d(runs["cell"][first], runs["cell"][second])
    if not shared.size:
        names = sorted({*runs["processor"][first], *runs["processor"][second]})
        raise WithheldError(
            f"they ran on different processors ({join(names)}); 'report --speed' states a factor"
        )
    first, second = (side[np.isin(runs["cell"][side], shared)] for side in pair.sides)
    if (first.size, second.size) != (pair.sides[0].size, pair.sides[1].size):
        remarks.append("only runs on the same processor are compared")
    return pair._replace(sides=(first, second), remarks=tuple(remarks))
