"""The gate before all claims. Each rule makes two variants' conditions equal, or withholds the claim."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..horizons import at_horizons
from ..measures import FAILED, are_tied, depends_on_time, exact_variants, processors
from ..wording import counted, number
from .claim import Measure
from .pair import Columns, Pair, WithheldError
from .rules import check_evidence, check_limits, on_equal_machines, unequal_terms


class Gate:
    """For the measured runs of one family, and their traces."""

    def __init__(self, runs: pd.DataFrame, traces: pd.DataFrame | None, target_gap: float) -> None:
        runs = runs.assign(processor=processors(runs), place=pd.factorize(runs["instance"])[0])
        runs = runs.assign(
            cell=runs.groupby(["place", "processor"]).ngroup(), whole_time=runs["time"]
        )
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
        self._as_run = Columns(_with_flags(self.runs), traces, target_gap)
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
        check_evidence(pair, measure)
        for name in pair.names if measure == "proof" else ():
            if name not in self.exact:
                raise WithheldError(
                    f"{name} has no proof, and is not declared exact (by Algorithm(exact=True), or for "
                    "a table by --set exact=NAME)"
                )
        check_limits(pair, measure)
        return on_equal_machines(pair, measure)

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
            if cause := self._picked[name]:
                raise WithheldError(cause)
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
        is_covered = not is_of_limits and self._is_covered((a, b), common, horizons)
        judged = self._at(np.where(common, horizons, np.nan))
        pair = Pair((a, b), sides, judged, is_of_limits and are_unequal, is_covered)
        pair = pair.having(common[runs["place"]])
        return pair._replace(remarks=(*remarks, *unequal_terms(pair)))

    @cached_property
    def _picked(self) -> dict[str, str]:
        """For each variant, how its runs were picked for its time limit, if they were.

        They may be the failures under a shorter one, or the rest. The same few seeds everywhere are no pick.
        """
        causes, place, seed = (
            dict.fromkeys(self.variants, ""),
            self._as_run["place"],
            self._as_run["seed"],
        )
        for name, rows in self._rows.items():
            if not self.siblings[name]:
                continue
            own, made = self._limits[name], set(zip(place[rows], seed[rows], strict=True))
            is_full = len(made) == len(set(place[rows])) * len(set(seed[rows]))
            for other in sorted(self.siblings[name]):
                shorter, theirs = self._limits[other], self._rows[other]
                if (shorter < own).any() and (np.isnan(own) & ~np.isnan(shorter)).any():
                    causes[name] = f"{name} ran only some of the instances of {other}"
                elif not is_full and any(
                    run not in made and own[run[0]] > 0
                    for run in zip(place[theirs], seed[theirs], strict=True)
                ):
                    causes[name] = f"{name} ran only some of the seeds of {other}"
        return causes

    def _is_covered(
        self, names: tuple[str, str], common: NDArray[np.bool_], horizons: NDArray[np.float64]
    ) -> bool:
        """Whether one is cut, though the two algorithms also ran under a common limit."""
        longest = np.maximum(*(self._limits[name][common] for name in names))
        common_limits = [horizons[common], longest][: 1 + (longest != horizons[common]).any()]
        return any(
            np.array_equal(self._limits[other][common], limits)
            for name in names
            for other in self.siblings[name]
            for limits in common_limits
        )

    def _at(self, horizons: NDArray[np.float64]) -> Columns:
        """Return the runs as they stood at these times, by instance. NaN leaves an instance as it is."""
        longest = self._as_run["horizon"]
        by_run = np.fmin(horizons[self._as_run["place"]], longest)
        if (by_run == longest).all():
            return self._as_run
        if (key := horizons.tobytes()) not in self._judged:
            cut, traces = at_horizons(self.runs, self._traces, by_run, self._target_gap)
            flagged = _with_flags(cut).assign(failed=self._as_run["failed"])
            self._judged[key] = Columns(flagged, traces, self._target_gap)
        return self._judged[key]


def _with_flags(runs: pd.DataFrame) -> pd.DataFrame:
    threads = runs["threads"].where(runs["checked"])
    for column in [name for name in runs if str(name).lower() == "param.threads"]:
        # Solvers take 0, -1 or a word for as many as they like.
        stated = pd.to_numeric(runs[column], errors="coerce")
        threads = threads.fillna(stated.where((stated > 0) | runs[column].isna(), np.inf))
    values = runs["primal"].fillna(runs["best_known"]).to_numpy(), runs["best_known"].to_numpy()
    is_rounded = (runs["excess"] == 0) & ~are_tied(*values)
    return runs.assign(
        solvable=~runs["infeasible"],
        # Which values are tied depends on the pair's digits, and not on the best run's.
        unrounded_excess=runs["excess"].mask(
            is_rounded, (runs["primal"] - runs["best_known"]).abs()
        ),
        timed=depends_on_time(runs),
        is_unstated=runs["primal"].isna() & runs["excess"].notna(),
        failed=runs["ending"].isin(FAILED),
        stopped=runs["ending"] == "target",
        out_of_memory=runs["ending"].isin(["out_of_memory", "crashed"]),
        memory_limit=runs["memory_limit"].fillna(np.inf),
        known_threads=threads,
        method=runs.get("param.function", runs["algorithm"]).combine_first(runs["algorithm"]),
        is_program=(runs["algorithm"] == "command") & runs["checked"],
    )


def _one_of(seconds: NDArray[np.float64]) -> str:
    return f", {number(seconds[0])} s" if (seconds == seconds[0]).all() else ""
