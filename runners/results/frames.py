"""Results as the data frames that `analysis` works on, and as CSV."""

import csv
from collections.abc import Sequence
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd

from ...analysis.tabulation.table import as_spreadsheet_text
from ..store.records import Result
from .audit import reference_error
from .claims import Claim, is_checked
from .naming import full_name
from .variants import variant_names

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
)
_LOG_SHOWN = 1500
_NUMBERS = (
    *("primal", "dual", "gap", "unverified", "reference", "target", "best_elsewhere"),
    *("time", "cpu_time", "time_to_best", "time_limit", "memory_limit", "instance_size"),
)


def runs_frame(results: Sequence[Result], others: Sequence[Result] = ()) -> pd.DataFrame:
    """One row per run, with a column `param.NAME`, `count.NAME` and `env.NAME` for each there is."""
    columns, rows = _table(results, others)
    logs = {
        r.id: r.log[-_LOG_SHOWN:]
        for r in results
        if r.ending not in ("finished", "target", "time_limit")
    }
    columns, rows = [*columns, "log"], [row | {"log": logs.get(row["id"], "")} for row in rows]
    # The copy joins the columns into a few blocks. pandas warns of a frame with a hundred.
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float)).copy()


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
    columns, rows = _table(results, others)
    writer = csv.DictWriter(out, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {name: as_spreadsheet_text(value) for name, value in row.items()} for row in rows
    )


def run_rows(results: Sequence[Result]) -> list[dict[str, Any]]:
    """The rows of `runs_frame`, without pandas's conversions."""
    return _table(results, ())[1]


def _table(
    results: Sequence[Result], others: Sequence[Result]
) -> tuple[list[str], list[dict[str, Any]]]:
    elsewhere = _best_values(others)
    rows = [
        {name: getattr(result, name, None) for name in _COLUMNS}
        | {
            "variant": variant,
            "unread": " ".join(result.unread),
            "checked": is_checked(result),
            "traced": not isinstance(result, Claim),
            "value_known": getattr(result, "value_known", True),
            "reference_error": reference_error(result),
            "best_elsewhere": _best_elsewhere(result, elsewhere),
        }
        | {f"param.{name}": value for name, value in result.params.items()}
        | {f"count.{name}": value for name, value in result.counters.items()}
        | {f"env.{name}": value for name, value in result.environment.items()}
        for result, variant in sorted(
            zip(results, variant_names(results), strict=True), key=lambda pair: _order(pair[0])
        )
    ]
    _tell_namesakes_apart(rows)
    return [*_COLUMNS, *sorted({name for row in rows for name in row} - set(_COLUMNS))], rows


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
    own = result.best_elsewhere if isinstance(result, Claim) and result.checked else None
    values = [v for v in (own, best.get((result.fingerprint, result.sense))) if v is not None]
    return (min if result.sense == "min" else max)(values, default=None)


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
            row["instance"] = full_name(row["instance"], row["sense"], row["fingerprint"])
