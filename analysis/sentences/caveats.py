"""What a comparison left out, and where it is not like with like. The terminal and the page both say it."""

from collections.abc import Iterator

import pandas as pd

from ..measures import INSTANCE
from ..standings import Standings
from ..wording import counted, join, number

_LIMITS = {"time_limit": "time limits", "memory_limit": "memory limits"}


def find_caveats(standings: Standings) -> Iterator[str]:
    """For the runs of one family."""
    yield from _on_missing(standings)
    yield from _on_left_out(standings)
    yield from _on_clocks(standings.runs)
    runs = standings.all_runs
    if "code" in runs and "param.function" in runs:
        for function, users in runs.groupby("param.function"):
            if users["code"].str.split().str[0].nunique() > 1:
                yield f"{_variants(users)} were made with different versions of {function}."
    unread = runs["unread"].fillna("").str.split()
    for variant, own in unread[~runs["ending"].isin(["crashed"])].groupby(runs["variant"]):
        if names := sorted(set.intersection(*map(set, own))):
            yield (
                f"{variant} never read the parameter {join(map(repr, names))}. Is it misspelt, or meant "
                "for another algorithm? A function whose parameters are a dataclass gets only those."
            )


def _on_missing(standings: Standings) -> Iterator[str]:
    ran = standings.all_runs.groupby("variant")["instance"].nunique()
    shared, total = standings.runs["instance"].nunique(), standings.all_runs["instance"].nunique()
    short = (
        join(f"{name} ran {count}" for name, count in ran[ran < total].sort_values().items())
        if shared < total
        else ""
    )
    if shared == 0:
        yield (
            f"No instance was run by every algorithm, so none is ranked. Of {total}, {short}. "
            "'report --where' compares only some of the runs."
        )
    elif shared < total:
        yield f"All figures count only the {shared} of {total} instances that every algorithm ran: {short}."


def _on_left_out(standings: Standings) -> Iterator[str]:
    runs, judged = standings.runs, standings.judged
    if standings.stopped.all() and len(judged):
        yield (
            "The runs were to stop at a target, and so are not compared on proofs. Their final values "
            "count only where some fall short of it, and all that reach it are tied."
        )
    elif stopped := _variants(runs[standings.stopped]):
        yield (
            f"Runs of {stopped} were to stop at a target, and so are not compared on final value "
            "or on proofs."
        )
    if runs["primal"].notna().any() and (unknown := _variants(runs[~runs["value_known"]])):
        yield f"The final values of {unknown} are not all known, and so are not compared."
    if runs["traced"].any() and (untraced := _variants(runs[~runs["traced"]])):
        yield f"Runs of {untraced} have no trace, and are left out of integrals and of plots over time."
    if blind := judged["instance"][standings.blind].nunique():
        yield (
            f"On {counted(blind, 'instance')} a gap cannot tell solutions apart, as the best known value is "
            "0 or has the other sign. They count in wins, ranks and tests of value, and not in "
            "gaps or integrals."
        )


def _on_clocks(runs: pd.DataFrame) -> Iterator[str]:
    for limit, words in _LIMITS.items():
        unequal = runs[
            runs[limit].fillna(0).groupby([runs[key] for key in INSTANCE]).transform("nunique") > 1
        ]
        if limit == "memory_limit":
            unequal = unequal[unequal["traced"]]
        if unequal[limit].nunique(dropna=False) > 1:
            sentence = (
                f"The {words} differ between algorithms on "
                f"{counted(unequal['instance'].nunique(), 'instance')}"
            )
            if limit == "time_limit":
                own = unequal[unequal["instance"] == unequal["instance"].min()]
                limits = own.groupby("variant")[limit].min().sort_values(kind="stable")
                sentence += (
                    f", such as {number(limits.iloc[0])} s for {limits.index[0]} and "
                    f"{number(limits.iloc[-1])} s "
                    f"for {limits.index[-1]}. 'report --time-limit {limits.iloc[0]:g}' judges all "
                    "at the shorter"
                )
            yield sentence + "."
    programs = (runs["algorithm"] == "command") & runs["traced"]
    if programs.any() and (~programs & runs["traced"]).any():
        yield (
            f"The clock of a program ({_variants(runs[programs])}) includes starting it and reading the "
            "file. The other algorithms get the instance in memory, before their clock starts."
        )


def _variants(runs: pd.DataFrame) -> str:
    return join(sorted(set(runs["variant"]))) if len(runs) else ""
