"""Results as the data frames that `analysis` works on, and as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..analysis.variants import variant_names
from .records import Result
from .stored import load_study

_COLUMNS = (
    *("problem", "instance", "algorithm", "seed", "sense", "status", "ending"),
    *("primal", "dual", "gap", "time", "cpu_time", "time_to_best", "variant"),
    *("time_limit", "memory_limit", "target", "peak_memory", "reference", "reference_status"),
    *("integral", "fingerprint", "origin", "message", "id"),
)
_NUMBERS = ("primal", "dual", "gap", "time_to_best", "memory_limit", "target", "reference")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def runs_frame(results: Sequence[Result]) -> pd.DataFrame:
    """One row per run, with a column `param.NAME`, `count.NAME` and `env.NAME` for each there is."""
    columns, rows = _table(results)
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float))


def traces_frame(results: Sequence[Result]) -> pd.DataFrame:
    """The columns `id`, `bound` (`primal` or `dual`), `time` and `value`."""
    points = [
        (result.id, bound, time, float(value))
        for result in results
        for bound, trace in (("primal", result.primal_trace), ("dual", result.dual_trace))
        for time, value in trace
    ]
    frame = pd.DataFrame(points, columns=["id", "bound", "time", "value"])
    return frame.astype({"time": float, "value": float})


def export(study: str | Path, out: IO[str]) -> None:
    """Write a study as CSV, one row per run. Whole numbers are exact, and missing ones empty."""
    columns, rows = _table(load_study(study, solutions=False).results)
    writer = csv.DictWriter(out, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)


def _table(results: Sequence[Result]) -> tuple[list[str], list[dict[str, Any]]]:
    results = sorted(results, key=lambda r: (r.problem, r.instance, r.algorithm, r.seed, r.key))
    variants = variant_names(
        [(result.label or result.algorithm, _settings(result)) for result in results]
    )
    rows = [
        {name: variant if name == "variant" else getattr(result, name) for name in _COLUMNS}
        | {f"param.{name}": value for name, value in result.params.items()}
        | {f"count.{name}": value for name, value in result.counters.items()}
        | {f"env.{name}": value for name, value in result.environment.items()}
        for result, variant in zip(results, variants, strict=True)
    ]
    _tell_namesakes_apart(rows)
    return [*_COLUMNS, *sorted({name for row in rows for name in row} - set(_COLUMNS))], rows


def _settings(result: Result) -> dict[str, Any]:
    limits = ("time_limit", "memory_limit", "target")
    return result.params | {name: getattr(result, name) for name in limits}


def _tell_namesakes_apart(rows: list[dict[str, Any]]) -> None:
    """Give each content one name, and each name one content."""
    names: dict[tuple[str, str], str] = {}
    contents: dict[tuple[str, str], set[tuple[str, str]]] = {}
    for row in rows:
        content = (row["fingerprint"], row["sense"])
        row["instance"] = names.setdefault(content, row["instance"])
        contents.setdefault((row["problem"], row["instance"]), set()).add(content)
    for row in rows:
        if len(contents[row["problem"], row["instance"]]) > 1:
            row["instance"] += f" ({row['sense']} {row['fingerprint'][:6]})"


def _as_text(value: object) -> object:
    """A spreadsheet would run a name such as `=1+1` as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
