"""One row per variant, for the terminal and for the page."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..measures import BOUNDED_GAP_FORMULA, FAILED, GAP_FORMULA
from ..standings import Standings, by_instance
from ..statistics import share_interval
from ..wording import counted
from .table import Table, formatted

_INTEGRALS = ("primal_integral", "primal_dual_integral")


class _Column(NamedTuple):
    heading: str
    form: str


_COLUMNS = {
    "solved": _Column("proved", "{:.4g}"),
    "time": _Column("to proof, s", "{:.3g}"),
    "feasible": _Column("feasible", "{:.4g}"),
    "gap": _Column("mean gap", "{:.3%}"),
    "primal_integral": _Column("primal integral, s", "{:.3g}"),
    "primal_dual_integral": _Column("primal-dual integral, s", "{:.3g}"),
}
_RANKS = {"wins": _Column("wins", "{:.0f}"), "rank": _Column("mean rank", "{:.2f}")}


def summarise(runs: pd.DataFrame, *, shift: float | None = None) -> pd.DataFrame:
    """For each variant: its `runs` and `failed` runs, and over the `instances` that they share:

    - `solved`: how many it proves; one proved with half the seeds counts half;
    - `time`: the geometric mean time to proof, shifted by `shift` or as the times suggest, if it proves any;
    - `feasible`: on how many it has a solution, counted in the same way;
    - `gap`: the mean primal gap where all have a solution, and the integrals if the runs have them;
    - `wins`, `rank`: on how many it has the best value, alone or tied, and its mean rank by value.
    """
    return summary_frame(Standings(runs, shift))


def summary_frame(standings: Standings) -> pd.DataFrame:
    runs, ranks, cells = standings.all_runs, standings.value_ranks, _cells(standings)
    variants = pd.Index(sorted(set(runs["variant"])), name="variant")
    wins = ranks.eq(ranks.min(axis=1), axis=0) & _has_solution(standings, ranks)
    columns = {
        "runs": runs.groupby("variant").size(),
        "failed": runs["ending"].isin(FAILED).groupby(runs["variant"]).sum(),
        "retried": runs["crashes"].groupby(runs["variant"]).sum(),
        "instances": cells["solved"].count().reindex(variants, fill_value=0),
        **{name: _total(standings, name, own.mean(), own) for name, own in cells.items()},
        "wins": wins.sum().reindex(variants, fill_value=0),
        "rank": ranks.mean(),
    }
    frame = pd.DataFrame(columns, variants)
    return frame.assign(time=frame["time"].where(frame["solved"] > 0))


def _has_solution(standings: Standings, ranks: pd.DataFrame) -> pd.DataFrame:
    """Return whether any of the seeds that are ranked has one."""
    runs = standings.ranked
    return by_instance(runs, runs["excess"].notna()).reindex_like(ranks) > 0


def _cells(standings: Standings) -> dict[str, pd.DataFrame]:
    runs, traced = standings.runs, standings.traced
    return {
        "solved": by_instance(runs, runs["solved"]),
        "time": standings.proof_times(runs[~standings.stopped]),
        "feasible": standings.found,
        "gap": standings.gaps,
        **{name: by_instance(traced, traced[name]) for name in _INTEGRALS if name in runs},
    }


def _total(
    standings: Standings, name: str, means: "pd.Series[float]", cells: pd.DataFrame
) -> "pd.Series[float]":
    """From a mean over instances to what the summary shows."""
    if name == "time":
        return means.map(np.exp) - standings.shift
    return (means * cells.count()).round(9) if name in ("solved", "feasible") else means


def _shown(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(wins=frame["wins"].where(frame["rank"].notna())).reset_index()


def _counts(frame: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """Return the first columns. Those of runs that went wrong are shown only if some did."""
    counts = ["runs", *(name for name in ("failed", "retried") if frame[name].any()), "instances"]
    return {"variant": ("algorithm", "{}")} | {name: (name, "{}") for name in counts}


def brief_summary(standings: Standings) -> Table:
    """The summary that ends a study on the terminal."""
    frame = _shown(summary_frame(standings))
    columns = _counts(frame) | {
        name: _COLUMNS[name] for name in ("solved", "time", "feasible", "gap")
    }
    return Table("Summary", frame, columns | _RANKS | {"rank": ("rank", "{:.2f}")})


def summary_table(standings: Standings) -> Table:
    """The same figures, with the integrals, and with intervals for the counts.

    Gaps and times are so skewed that no interval for their means would hold on a few instances.
    """
    frame = summary_frame(standings)
    columns = _counts(frame)
    for name, cells in _cells(standings).items():
        if frame[name].isna().all():
            continue
        if name not in ("solved", "feasible"):
            columns[name] = _COLUMNS[name]
            continue
        heading, form = _COLUMNS[name]
        totals = cells.count().reindex(frame.index, fill_value=0)
        ends = [
            total * np.array(share_interval(count, total)) if total else [np.nan] * 2
            for count, total in zip(frame[name], totals, strict=True)
        ]
        frame[[f"{name}_low", f"{name}_high"]] = np.array(ends)
        frame[f"{name}_interval"] = [
            None if pd.isna(count) else f"{formatted(count, form)} [{low:.1f}, {high:.1f}]"
            for count, (low, high) in zip(frame[name], ends, strict=True)
        ]
        columns[f"{name}_interval"] = (heading, "{}")
    note = (
        "On the instances that they share, with seeds averaged first. These figures describe; the claims "
        "decide. Brackets: 95% intervals (Clopper and Pearson) for as many other such instances."
    )
    if "retried" in columns:
        note += " Retried: attempts that crashed, and were made again."
    if "time" in columns:
        note += (
            f" To proof: the geometric mean shifted by {standings.shift:g} s, with unproved runs at the "
            "limit."
        )
    if "gap" in columns:
        note += (
            f" Mean gap: {GAP_FORMULA}, on the {counted(len(standings.gaps), 'instance')} where all "
            "that show one have a solution."
        )
    if "primal_integral" in columns:
        note += f" Integrals: of the bounded gap {BOUNDED_GAP_FORMULA}."
    if frame["rank"].notna().any():
        columns |= _RANKS
        note += (
            " Wins and ranks are by the mean final value of equally many seeds, with no solution last; a "
            "tie is a win for each."
        )
    return Table("Summary", _shown(frame), columns, note)
