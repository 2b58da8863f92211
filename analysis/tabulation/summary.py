"""One row per variant, for the terminal and for the page."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..measures import FAILED
from ..standings import Standings, by_instance
from ..statistics import LEAST_INSTANCES, bootstrap_means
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
    """For each variant: its `runs` and `failed` runs, and over the `instances` that all variants ran:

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
    wins = ranks.eq(ranks.min(axis=1), axis=0) & (standings.found > 0)
    columns = {
        "runs": runs.groupby("variant").size(),
        "failed": runs["ending"].isin(FAILED).groupby(runs["variant"]).sum(),
        "instances": cells["solved"].count().reindex(variants, fill_value=0),
        **{name: _total(standings, name, own.mean(), own) for name, own in cells.items()},
        "wins": wins.sum().reindex(variants, fill_value=0),
        "rank": ranks.mean(),
    }
    frame = pd.DataFrame(columns, variants)
    return frame.assign(time=frame["time"].where(frame["solved"] > 0))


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


def brief_summary(standings: Standings) -> Table:
    """The summary that ends a study on the terminal."""
    columns: dict[str, tuple[str, str]] = {"variant": ("algorithm", "{}")}
    columns |= {name: (name, "{}") for name in ("runs", "failed", "instances")}
    columns |= {name: _COLUMNS[name] for name in ("solved", "time", "feasible", "gap")}
    frame = _shown(summary_frame(standings))
    if not frame["failed"].any():
        del columns["failed"]
    return Table("Summary", frame, columns | _RANKS | {"rank": ("rank", "{:.2f}")})


def summary_table(standings: Standings) -> Table:
    """The same figures, with intervals."""
    frame = summary_frame(standings)
    columns: dict[str, tuple[str, str]] = {"variant": ("algorithm", "{}")}
    columns |= {name: (name, "{}") for name in ("runs", "instances")}
    for name, cells in _cells(standings).items():
        heading, form = _COLUMNS[name]
        ends = bootstrap_means(cells)
        for end in ("low", "high"):
            frame[f"{name}_{end}"] = _total(standings, name, ends[end], cells)
            frame[f"{name}_{end}"] = frame[f"{name}_{end}"].where(frame[name].notna())
        frame[f"{name}_interval"] = [
            None
            if pd.isna(mean)
            else formatted(mean, form)
            + (f" [{formatted(low, form)}, {formatted(high, form)}]" if low < high else "")
            for mean, low, high in frame[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        ]
        if frame[name].notna().any():
            columns[f"{name}_interval"] = (heading, "{}")
    note = (
        "On the instances that all ran, with seeds averaged first. Brackets: 95% bootstrap intervals "
        f"over instances, given {LEAST_INSTANCES} or more."
    )
    if "time_interval" in columns:
        note += (
            f" To proof: the geometric mean shifted by {standings.shift:g} s, with unproved runs at the "
            "limit."
        )
    if frame["rank"].notna().any():
        columns |= _RANKS
        note += (
            f" Mean gap: to the best known value, on the {counted(len(standings.gaps), 'instance')} where "
            "all that show one have a solution. Wins and ranks are by final value, with no solution "
            "last; a tie is a win for each."
        )
    return Table("Summary", _shown(frame), columns, note)
