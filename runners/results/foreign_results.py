"""Results that other software made, from a CSV file. Their values are claims: no solution is checked."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast, get_args

from ...problems import InputError, Objective
from ...problems.objective import Sense, relative_gap
from ...problems.parameters import Parameters
from ...problems.reading.table import Decimal, Row
from ...problems.reading.text import read_text
from ..store.records import Ending, Result, Status
from .foreign_words import HEADINGS, SECONDS, STATUSES
from .named_columns import NamedColumns, squeezed

_NUMERIC = ("time", "cpu_time", "time_limit", "time_to_best", "primal", "dual", "upper", "lower")


@dataclass(frozen=True)
class ForeignOptions(Parameters):
    sense: Sense | None = None
    decimal: Decimal | None = None


def read_foreign_results(
    path: Path, options: ForeignOptions, own: Sequence[Result]
) -> list[Result]:
    """An instance with the name of one in `own`, the studies' results, is taken to be that one."""
    columns = NamedColumns(
        path,
        read_text(path),
        HEADINGS,
        ("algorithm", "instance", "time"),
        _NUMERIC,
        options.decimal,
    )
    known = {
        (problem, result.instance): result for result in own for problem in ("", result.problem)
    }
    repeats: Counter[object] = Counter()
    results = []
    for row in columns.rows:
        algorithm, instance = (
            columns.required_text(row, name) for name in ("algorithm", "instance")
        )
        problem = columns.text(row, "problem")
        twin = known.get((problem, instance))
        sense = _sense(columns, row, options.sense or (twin.sense if twin else None))
        cell = (algorithm, problem, instance, columns.text(row, "seed").removesuffix(".0"))
        if repeats[cell] and cell[-1]:
            raise columns.table.error(
                row, f"{algorithm} on {instance} with seed {cell[-1]} is there twice"
            )
        repeats[cell] += 1
        repeats[cell[:-1], "all"] += 1
        seed = int(cell[-1]) if cell[-1].isdecimal() else repeats[cell[:-1], "all"] - 1
        result = _read_row(columns, row, (algorithm, problem or "results", instance), seed, sense)
        results.append(_as_twin(result, twin) if twin and twin.sense == sense else result)

    if len({(r.fingerprint, r.sense) for r in results}) > len({r.fingerprint for r in results}):
        raise InputError(f"{path}: an instance is minimised in one row and maximised in another.")
    longest = max((r.time for r in results if not math.isnan(r.time)), default=0.0) or 1.0
    return [
        replace(
            result,
            time_limit=longest if math.isnan(result.time_limit) else result.time_limit,
            time=longest if math.isnan(result.time) else result.time,
        )
        for result in results
    ]


def _sense(columns: NamedColumns, row: Row, given: Sense | None) -> Sense:
    word = columns.text(row, "sense").lower()[:3] or given
    if word is None:
        primal, dual = columns.number(row, "primal"), columns.number(row, "dual")
        if (
            primal is not None
            and dual is not None
            and Objective("min", False).contradicts(dual, primal)
        ):
            raise columns.table.error(
                row, "the dual bound is above the primal. Set sense=max, or sense=min"
            )
    if word not in ("min", "max", None):
        raise columns.table.error(
            row, f"the sense must be min or max, not '{columns.text(row, 'sense')}'"
        )
    return "max" if word == "max" else "min"


def _read_row(
    columns: NamedColumns, row: Row, names: tuple[str, str, str], seed: int, sense: Sense
) -> Result:
    algorithm, problem, instance = names
    sides = ("upper", "lower") if sense == "min" else ("lower", "upper")
    primal, dual = (
        columns.number(row, name if name in columns else side)
        for name, side in zip(("primal", "dual"), sides, strict=True)
    )
    time = _seconds(columns, row, "time")
    status, ending = _verdict(columns, row, time, primal, dual, Objective(sense, False))
    if status == "optimal" and dual is None:
        # So that a better solution elsewhere refutes the claim.
        dual = primal
    found = _seconds(columns, row, "time_to_best")
    return Result(
        problem=problem,
        instance=instance,
        origin=f"{columns.table.path}, line {row.line}",
        fingerprint=f"{problem}/{instance}",
        sense=sense,
        integral=False,
        reference=None,
        reference_status=None,
        reference_source=None,
        algorithm=algorithm,
        params={},
        seed=seed,
        time_limit=_seconds(columns, row, "time_limit") or math.nan,
        id=f"{columns.table.path}:{row.line}",
        key=f"{columns.table.path}:{row.line}",
        status=status,
        ending=ending,
        primal=primal,
        dual=dual,
        gap=None if primal is None or dual is None else relative_gap(primal, dual),
        time=time,
        cpu_time=_seconds(columns, row, "cpu_time"),
        time_to_best=None if math.isnan(found) else found,
        peak_memory=0,
        compile_time=0.0,
        counters={},
        solution=None,
        primal_trace=[] if primal is None or math.isnan(found) else [(found, primal)],
        dual_trace=[],
        message=columns.text(row, "status") if ending in ("crashed", "out_of_memory") else "",
        log="",
        started=0.0,
        environment={},
    )


def _seconds(columns: NamedColumns, row: Row, name: str) -> float:
    """NaN if there is none."""
    unit = re.search(r"[(\[]\s*(.*?)\s*[)\]]", columns.headings[name].lower())
    if unit and unit[1] not in SECONDS:
        raise columns.table.error(
            columns.table.rows[0], f"the unit of time '{unit[1]}' is not one of s, ms, min, h"
        )
    value = columns.number(row, name)
    if value is not None and value < 0:
        raise columns.table.error(
            row, f"the {name} is negative. Leave it empty for a run that failed"
        )
    return math.nan if value is None else value * SECONDS[unit[1] if unit else ""]


def _verdict(
    columns: NamedColumns,
    row: Row,
    time: float,
    primal: float | None,
    dual: float | None,
    objective: Objective,
) -> tuple[Status, Ending]:
    """Without a status, the bounds decide; in a file without bounds either, a time is a success."""
    word, stated_ending = squeezed(columns.text(row, "status")), columns.text(row, "ending")
    if word and word not in STATUSES:
        cause = (
            f"the status '{columns.text(row, 'status')}' is unknown. Use optimal, "
            "feasible, infeasible, timeout or error"
        )
        raise columns.table.error(row, cause)
    status, ending = STATUSES.get(word, (None, "finished"))
    if not word and primal is not None and dual is not None and objective.proves(dual, primal):
        status = "optimal"
    elif not any(name in columns for name in ("status", "primal", "dual", "upper", "lower")):
        limit = _seconds(columns, row, "time_limit")
        status, ending = (
            (None, "time_limit") if math.isnan(time) or time >= limit else ("optimal", "finished")
        )
    if status is not None and math.isnan(time):
        raise columns.table.error(row, "a run that is solved needs its time")
    if stated_ending in get_args(Ending):
        ending = cast(Ending, stated_ending)
    return status or ("unknown" if primal is None else "feasible"), ending


def _as_twin(result: Result, twin: Result) -> Result:
    shared = ("problem", "fingerprint", "reference", "reference_status", "reference_source")
    return replace(result, **{name: getattr(twin, name) for name in shared})
