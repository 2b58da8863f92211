"""Results as the data frames that `analysis` works on, and as CSV."""

import csv
import hashlib
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd

from ...analysis.tabulation.table import as_spreadsheet_text
from ..store.records import Result
from .audit import discredited, reference_error
from .hindsight import CutRun
from .naming import full_name
from .table_runs import TableRun, is_checked
from .variants import codes_of, procedures, variant_names

_COLUMNS = (
    *("problem", "instance", "algorithm", "seed", "sense", "status", "ending"),
    *("primal", "dual", "gap", "time", "cpu_time", "time_to_best", "variant", "unverified"),
    *("time_limit", "memory_limit", "target", "peak_memory", "reference", "reference_status"),
    *("exact", "integral", "fingerprint", "origin", "message", "id"),
    *(
        "threads",
        "label",
        "started",
        "code",
        "family",
        "unread",
        "checked",
        "traced",
        "value_known",
    ),
    *("reference_error", "best_elsewhere", "instance_set", "instance_size", "decomposition"),
    *("tuned", "crashes", "discredited", "waited", "disturbed", "resolution"),
)
_SETTINGS = ("threads", "memory_limit", "target", "decomposition")
_LOG_SHOWN = 1500
_MOST_LOOSE_COLUMNS = 60
"""Joining columns into blocks copies them. But pandas warns of 100 loose ones, and `analysis` adds some."""
_ABSENT = object()
"""A parameter that a run lacks is not one that it has set to null."""
_NUMBERS = (
    *("primal", "dual", "gap", "unverified", "reference", "target", "best_elsewhere"),
    *("time", "cpu_time", "time_to_best", "time_limit", "memory_limit", "instance_size", "waited"),
)


def runs_frame(results: Sequence[Result], others: Sequence[Result] = ()) -> pd.DataFrame:
    """One row per run, with a column `param.NAME`, `count.NAME` and `env.NAME` for each there is."""
    columns = _table(results, others)
    logs = {
        r.id: r.log[-_LOG_SHOWN:]
        for r in results
        if r.ending not in ("finished", "target", "time_limit")
    }
    columns["log"] = [logs.get(run, "") for run in columns["id"]]
    causes = {r.id: r.failed_attempts[-1] for r in results if r.failed_attempts}
    columns["last_crash"] = [causes.get(run, "") for run in columns["id"]]
    errors = {r.id: r.error for r in results if isinstance(r, TableRun)}
    columns["error"] = [errors.get(run, 0.0) for run in columns["id"]]
    cut = {r.id: float(r.only_at_the_end) for r in results if isinstance(r, CutRun)}
    if cut:
        columns["only_at_the_end"] = [cut.get(run, np.nan) for run in columns["id"]]
    families = {r.id: codes_of(r)[1] or "" for r in results if r.code}
    columns["family_code"] = [families.get(run, "") for run in columns["id"]]
    proofs = [r for r in others if r.status in ("infeasible", "unbounded") and not r.failed]
    doubted = discredited([*results, *others]) if proofs else set()
    unsolvable = {r.fingerprint for r in proofs if r.id not in doubted}
    columns["infeasible_elsewhere"] = [each in unsolvable for each in columns["fingerprint"]]
    columns["setting"] = _settings(results, columns)
    if not results:
        return pd.DataFrame([], columns=list(columns)).astype(dict.fromkeys(_NUMBERS, float))
    series = {}
    for name in list(columns):
        values = [np.nan if value is _ABSENT else value for value in columns.pop(name)]
        series[name] = pd.Series(values, dtype=float if name in _NUMBERS else None)
    return pd.DataFrame(series, copy=len(series) > _MOST_LOOSE_COLUMNS)


def _settings(results: Sequence[Result], columns: dict[str, list[Any]]) -> list[str]:
    """Return for each row a digest that variants share if they differ only in their time limit."""
    by_id = {result.id: result for result in results}
    variants = list(zip(columns["problem"], columns["variant"], strict=True))
    examples = {which: by_id[run] for which, run in zip(variants, columns["id"], strict=True)}
    ways = procedures(list(examples.values()))
    digests = {
        which: hashlib.sha256(
            repr([way, *(getattr(run, key) for key in _SETTINGS)]).encode()
        ).hexdigest()[:12]
        for (which, run), way in zip(examples.items(), ways, strict=True)
    }
    return [digests[which] for which in variants]


def traces_frame(results: Sequence[Result]) -> pd.DataFrame:
    """The columns `id`, `bound` (`primal` or `dual`), `time` and `value`."""
    traces = [trace for result in results for trace in (result.primal_trace, result.dual_trace)]
    lengths = np.array([len(trace) for trace in traces], dtype=np.int64)
    points = np.fromiter(chain.from_iterable(chain.from_iterable(traces)), float).reshape(-1, 2)
    owner = np.repeat(np.arange(lengths.size), lengths)
    return pd.DataFrame(
        {
            "id": pd.Categorical.from_codes(
                owner // 2, pd.Index([result.id for result in results])
            ),
            "bound": pd.Categorical.from_codes(owner % 2, pd.Index(["primal", "dual"])),
            "time": points[:, 0],
            "value": points[:, 1],
        }
    )


def write_csv(results: Sequence[Result], others: Sequence[Result], out: IO[str]) -> None:
    """One row per run. Whole numbers are exact, and missing ones empty."""
    columns = _table(results, others)
    writer = csv.DictWriter(out, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {name: as_spreadsheet_text(value) for name, value in row.items()} for row in _rows(columns)
    )


def run_rows(results: Sequence[Result]) -> list[dict[str, Any]]:
    """The rows of `runs_frame`, without pandas's conversions."""
    return list(_rows(_table(results, ())))


def _rows(columns: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    for values in zip(*columns.values(), strict=True):
        yield {name: v for name, v in zip(columns, values, strict=True) if v is not _ABSENT}


def _table(results: Sequence[Result], others: Sequence[Result]) -> dict[str, list[Any]]:
    """By columns, which take a fraction of the memory of rows."""
    elsewhere, variants = _best_values(others), variant_names(results)
    doubted = discredited([*results, *others])
    order = sorted(range(len(results)), key=lambda place: _order(results[place]))
    results = [results[place] for place in order]
    columns: dict[str, list[Any]] = {
        name: [getattr(r, name, None) for r in results] for name in _COLUMNS
    }
    columns |= {
        "variant": [variants[place] for place in order],
        "unread": [" ".join(r.unread) for r in results],
        "checked": list(map(is_checked, results)),
        "traced": [not isinstance(r, TableRun) for r in results],
        "value_known": [getattr(r, "value_known", True) for r in results],
        "discredited": [r.id in doubted for r in results],
        "resolution": [getattr(r, "resolution", 0.0) for r in results],
        "reference_error": list(map(reference_error, results)),
        "best_elsewhere": [_best_elsewhere(r, elsewhere) for r in results],
        "instance": _distinct_names(results),
    }
    for prefix, field in (("count", "counters"), ("env", "environment"), ("param", "params")):
        mappings = [getattr(result, field) for result in results]
        for name in sorted(set(chain.from_iterable(mappings))):
            columns[f"{prefix}.{name}"] = [each.get(name, _ABSENT) for each in mappings]
    return columns


def _order(result: Result) -> tuple[str | int, ...]:
    return result.problem, result.instance, result.algorithm, result.seed, result.key, result.id


def _best_values(results: Sequence[Result]) -> dict[tuple[str, str], float]:
    best: dict[tuple[str, str], float] = {}
    for result in results:
        which, value = (result.fingerprint, result.sense), result.primal
        if value is not None and result.objective.is_better(value, best.setdefault(which, value)):
            best[which] = value
    return best


def _best_elsewhere(result: Result, best: dict[tuple[str, str], float]) -> float | None:
    """An export's row brings one along from its study."""
    own = result.best_elsewhere if isinstance(result, TableRun) and result.checked else None
    values = [v for v in (own, best.get((result.fingerprint, result.sense))) if v is not None]
    return (min if result.sense == "min" else max)(values, default=None)


def _distinct_names(results: Sequence[Result]) -> list[str]:
    """Give each content one name, and each name one content."""
    names: dict[tuple[str, str], str] = {}
    contents: dict[tuple[str, str], set[tuple[str, str]]] = {}
    for result in results:
        content = (result.fingerprint, result.sense)
        name = names.setdefault(content, result.instance)
        contents.setdefault((result.problem, name), set()).add(content)
    given = (names[result.fingerprint, result.sense] for result in results)
    return [
        name if len(contents[r.problem, name]) == 1 else full_name(name, r.sense, r.fingerprint)
        for r, name in zip(results, given, strict=True)
    ]
