"""The gate's rules on a pair whose instances and time limits are already equal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problems.objective import THE_END
from ..wording import counted, join
from .claim import Measure
from .pair import Pair, WithheldError

_MOST_UNEQUAL_WAITING = 0.05
"""Of the runs' time. On a calm machine with two cores, single runs wait for up to this much."""
_NOTICEABLE_WAITING = 0.02
_NOTICEABLE_LOAD = 1.1
_USUAL_GAP = 1e-4


def unequal_terms(pair: Pair) -> list[str]:
    """Return what cannot be made equal, and must be said with every claim."""
    runs, remarks = pair.runs, []
    threads = [runs["known_threads"][side[0]] for side in pair.sides]
    for name, side, own, other in zip(pair.names, pair.sides, threads, threads[::-1], strict=True):
        if own == np.inf != other:
            remarks.append(f"{name} chose its own number of threads")
        elif own > other:
            remarks.append(f"{name} had {own:g} threads against {other:g}")
        elif own > 1 and np.isnan(other):
            remarks.append(f"{name} had {own:g} threads")
        if failed := runs["failed"][side].sum():
            remarks.append(
                f"{name} crashed or was invalid in {failed} of {counted(side.size, 'run')}"
            )
        if crashes := runs["crashes"][side].sum():
            remarks.append(f"{name} crashed in {counted(crashes, 'attempt')} that were tried again")
    is_told = all(runs["checked"][side[0]] for side in pair.sides) or max(threads) > min(threads)
    return remarks + ([] if is_told else _unequal_loads(pair))


def _unequal_loads(pair: Pair) -> list[str]:
    """A table's CPU times can show threads or waiting that it does not state."""
    cpu, wall = pair.runs["cpu_time"], pair.runs["whole_time"]
    stated = [side[(cpu[side] > 0) & (wall[side] > 0)] for side in pair.sides]
    loads = [cpu[own].sum() / wall[own].sum() for own in stated if own.size]
    if len(loads) < 2 or max(loads) < _NOTICEABLE_LOAD * min(loads):
        return []
    return [f"{pair.names[0]} kept {loads[0]:.2g} cores busy, and {pair.names[1]} {loads[1]:.2g}"]


def check_evidence(pair: Pair, measure: Measure) -> None:
    """Withhold the claim if either variant's runs do not show the measure."""
    runs = pair.runs
    for name, side in zip(pair.names, pair.sides, strict=True):
        if measure == "proof" and runs["discredited"][side].any():
            raise WithheldError(f"a proof or bound of {name} is refuted, so none is believed")
        if measure in ("target", "integral") and not runs["traced"][side].all():
            raise WithheldError(f"the runs of {name} have no trace")
        is_unstated = measure == "value" and runs["is_unstated"][side].any()
        if is_unstated or (measure != "proof" and not runs["value_known"][side].all()):
            raise WithheldError(f"the values of {name} at the time limit are not all known")


def check_limits(pair: Pair, measure: Measure) -> None:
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
                raise WithheldError(f"{name} ran out of memory or crashed, and had less memory")


def _check_waiting(pair: Pair) -> list[str]:
    """Withhold the claim if the runs that used up their limits got unequal shares of it, or say so."""
    runs, shares, remarks = pair.runs, [], []
    for side in pair.sides:
        own = side[runs["timed"][side] & (runs["waited"][side] >= 0)]
        shares.append(runs["waited"][own].sum() / (runs["time"][own].sum() or np.nan))
    for name, own, other in zip(pair.names, shares, shares[::-1], strict=True):
        if own > other + _MOST_UNEQUAL_WAITING:
            raise WithheldError(
                f"the machine was busier for {name}, which waited more for its core"
            )
        if own > other + _NOTICEABLE_WAITING:
            remarks.append(f"{name} lost {own:.0%} of its limit to waiting for its core")
    return remarks


def on_equal_machines(pair: Pair, measure: Measure) -> Pair:
    """Keep the runs that had the same processor, if the measure depends on time, and none disturbed."""
    runs, (first, second) = pair.runs, pair.sides
    is_final = measure in ("value", "feasibility")
    for name, side in zip(pair.names, pair.sides, strict=True):
        if (runs["disturbed"][side] & (runs["timed"][side] | (not is_final))).any():
            raise WithheldError(
                f"runs of {name} were disturbed by other work on the machine; the same 'run' repeats them"
            )
    remarks = [*pair.remarks, *_check_waiting(pair)]
    if not is_final and runs["is_program"][first[0]] != runs["is_program"][second[0]]:
        program = pair.names[int(runs["is_program"][second[0]])]
        remarks.append(f"the time of {program} includes starting it and reading the file")
    for name, side in zip(pair.names, pair.sides, strict=True):
        if measure == "proof" and (gaps := runs["gap"][side] * runs["solved"][side]).any():
            gap = np.nanmax(gaps, initial=0.0)
            remarks += [f"the proofs of {name} leave gaps of up to {gap:.2%}"] * int(
                gap > _USUAL_GAP
            )
        if measure in ("target", "integral"):
            found, ended = runs.first_solutions[side], THE_END * runs["time"][side]
            if (found >= ended).sum() > (found < ended).sum():
                remarks.append(f"{name} mostly reports no solution until a run ends")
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
