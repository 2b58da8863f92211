"""What a reader must know before trusting a comparison."""

import numpy as np
import pandas as pd

from ..measures import FAILED
from .table import Table

_RUN = {"variant": ("algorithm", "{}"), "instance": ("instance", "{}"), "seed": ("seed", "{}")}
_OUT_OF_ORDER = (*FAILED, "killed", "out_of_memory")
_CONDITIONS = {
    "time_limit": "time limit, s",
    "memory_limit": "memory limit, bytes",
    "target": "target",
    "threads": "threads",
    "env.cpu": "processor",
}


def find_anomalies(runs: pd.DataFrame) -> dict[str, Table]:
    """The tables that are not empty, for the measured runs of one family."""
    tables = {
        "failed_runs": _failed(runs),
        "failed_attempts": _retried(runs),
        "better_than_published": _better_than_published(runs),
        "unverified_references": _unverified_references(runs),
        "unverified_values": _unverified(runs),
        "doubtful_runs": _doubtful(runs),
        "overloaded_runs": _overloaded(runs),
        "missing_runs": _missing(runs),
        "unequal_conditions": _unequal(runs),
    }
    return {name: table for name, table in tables.items() if len(table.frame)}


def checks_made(runs: pd.DataFrame) -> tuple[list[str], list[str]]:
    """What `find_anomalies` was able to look for in these runs, and what it was not."""
    has_bounds = (runs["dual"].notna() | runs["solved"]).any() and runs["best_known"].notna().any()
    hardware = "env.cpu" in runs and runs["env.cpu"].notna().all()
    checks = {
        "failed or missing runs": True,
        "infeasible solutions": runs["checked"].all(),
        "refuted bounds": has_bounds,
        "overload": runs["cpu_time"].notna().all(),
        "unequal limits": runs["checked"].all(),
        "unequal hardware": hardware,
    }
    return [k for k, made in checks.items() if made], [k for k, made in checks.items() if not made]


def _failed(runs: pd.DataFrame) -> Table:
    columns = _RUN | {"ending": ("ending", "{}"), "message": ("cause", "{}")}
    failed = runs[runs["ending"].isin(_OUT_OF_ORDER)]
    note = (
        "A run whose dual bound crosses a known solution is invalid, and does not count as a proof."
    )
    return Table("Runs that did not end in order", failed[list(columns)], columns, note)


def _retried(runs: pd.DataFrame) -> Table:
    columns = _RUN | {"crashes": ("crashes", "{}"), "last_crash": ("last cause", "{}")}
    note = "These runs crashed, and were done again. Every other figure is of their last attempt."
    return Table(
        "Failed attempts", runs[runs["crashes"] > 0].reindex(columns=list(columns)), columns, note
    )


def _better_than_published(runs: pd.DataFrame) -> Table:
    sign = np.where(runs["sense"] == "min", 1.0, -1.0)
    # Some sources cut their digits off, where others round.
    slack = np.where(runs["integral"], 0.0, 1e-6 * np.maximum(1.0, runs["reference"].abs()))
    better = runs[sign * (runs["reference"] - runs["primal"]) > slack + runs["reference_error"]]
    columns = _RUN | {
        "primal": ("value", "{:.12g}"),
        "reference": ("published", "{:.12g}"),
        "reference_status": ("as", "{}"),
    }
    note = "If the published value is called optimal, it or the instance file is wrong."
    return Table("Solutions better than a published value", better[list(columns)], columns, note)


def _unverified_references(runs: pd.DataFrame) -> Table:
    """Those that no run has reached, with the algorithms whose bounds say that none can."""
    doubted = runs[
        (runs["reference_status"] == "unverified") & (runs["best_known"] == runs["reference"])
    ]
    rows = []
    for instance, own in doubted.groupby("instance"):
        value, sign = own["reference"].iloc[0], 1.0 if own["sense"].iloc[0] == "min" else -1.0
        if not (own["excess"] == 0).any():
            against = own.loc[sign * (own["dual"] - value) > own["reference_error"], "variant"]
            rows.append((instance, value, ", ".join(sorted(set(against))) or "none"))
    columns = {
        "instance": _RUN["instance"],
        "reference": ("published", "{:.12g}"),
        "against": ("bounds that exclude it", "{}"),
    }
    note = (
        "Gaps are measured against them, but no solution is known to have these values, so they "
        "refute no run. Where a bound excludes one, either may be wrong."
    )
    frame = pd.DataFrame(rows, columns=list(columns))
    return Table("Unverified published values", frame, columns, note)


def _unverified(runs: pd.DataFrame) -> Table:
    columns = _RUN | {"unverified": ("announced", "{:.12g}"), "primal": ("checked", "{:.12g}")}
    note = "A value with no solution behind it counts for nothing in this report."
    return Table(
        "Unverified values", runs.loc[runs["unverified"].notna(), list(columns)], columns, note
    )


def _doubtful(runs: pd.DataFrame) -> Table:
    columns = _RUN | {"message": ("why", "{}")}
    noted = (
        runs["message"].fillna("").ne("") & ~runs["solved"] & ~runs["ending"].isin(_OUT_OF_ORDER)
    )
    note = "They ended in order, but gave up, are not taken at their word, or said nothing."
    return Table("Doubtful runs", runs.loc[noted, list(columns)], columns, note)


def _overloaded(runs: pd.DataFrame) -> Table:
    columns = _RUN | {"time": ("time, s", "{:.3f}"), "cpu_time": ("CPU time, s", "{:.3f}")}
    columns |= {"waited": ("waited, s", "{:.3f}")}
    note = (
        "Other work kept them from their core, so the claims that depend on them are withheld. "
        "The same command does them again."
    )
    return Table("Disturbed runs", runs.loc[runs["disturbed"], list(columns)], columns, note)


def _missing(runs: pd.DataFrame) -> Table:
    counts = runs.groupby(["variant", "instance"]).size().unstack(fill_value=0)
    cells = counts.melt(ignore_index=False, value_name="runs").assign(expected=counts.max(axis=1))
    columns = {name: _RUN[name] for name in ("variant", "instance")}
    columns |= {"runs": ("runs", "{}"), "expected": ("on other instances", "{}")}
    note = "Each claim rests on the instances that both of its algorithms ran."
    return Table(
        "Missing runs", cells[cells["runs"] < cells["expected"]].reset_index(), columns, note
    )


def _unequal(runs: pd.DataFrame) -> Table:
    """A limit may differ between instances. Of a table's conditions, only limit and processor are known."""
    rows = []
    for column, label in _CONDITIONS.items():
        if column not in runs:
            continue
        known = runs if column in ("time_limit", "env.cpu") else runs[runs["checked"]]
        if column.startswith("env."):
            unequal = known[known[column].notna() & (known[column].nunique() > 1)]
        else:
            unequal = known[
                known.groupby("instance")[column].transform("nunique", dropna=False) > 1
            ]
        rows += [
            (label, "none" if pd.isna(value) else str(value), len(own), ", ".join(sorted(set(own))))
            for value, own in unequal["variant"].groupby(unequal[column], dropna=False)
        ]
    frame = pd.DataFrame(rows, columns=["condition", "value", "runs", "algorithms"])
    note = "The claims that these bear on are made on equal terms, or withheld."
    return Table("Unequal limits or hardware", frame, {str(c): (str(c), "{}") for c in frame}, note)
