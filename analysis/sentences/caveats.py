"""What a reader must know about one family's runs and summary, apart from the claims."""

from collections.abc import Iterator

import pandas as pd

from ..measures import INSTANCE
from ..standings import Standings
from ..wording import counted, join, number


def find_caveats(standings: Standings) -> Iterator[str]:
    """Yield the sentences that the terminal and the page both show."""
    runs = standings.all_runs
    if doubted := _variants(runs[runs["discredited"]]):
        yield f"A proof or bound of {doubted} is refuted, so all its proofs and bounds are withdrawn."
    yield from _on_the_summary(standings)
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


def _on_the_summary(standings: Standings) -> Iterator[str]:
    every, runs = standings.all_runs, standings.runs
    shared, total = runs["instance"].nunique(), every["instance"].nunique()
    if runs.empty:
        yield "The summary is empty, as the algorithms have no instance in common."
        return
    if absent := _variants(every[~every["variant"].isin(runs["variant"])]):
        yield f"The summary leaves out {absent}, for lack of instances in common with the others."
    if shared < total:
        yield f"The summary counts only the {shared} of {total} instances that its algorithms share."
    if standings.is_cut:
        limits = runs.groupby(INSTANCE)["horizon"].first()
        which = f", {number(limits.iloc[0])} s" if limits.nunique() == 1 else ""
        yield f"The summary and the profiles stop at the longest time limit that all algorithms had{which}."
    if stopped := _variants(
        runs[standings.stopped & ~runs["variant"].isin(standings.judged["variant"])]
    ):
        yield f"Runs of {stopped} were to stop at a target, so the summary leaves out their values."
    ranked = standings.ranked["variant"]
    if len(ranked) and (unranked := _variants(runs[~runs["variant"].isin(ranked)])):
        yield f"Wins and ranks leave out {unranked}."
    if gapless := standings.judged["instance"][standings.gapless].nunique():
        yield f"Mean gaps leave out {counted(gapless, 'instance')} whose best known value is 0."


def _variants(runs: pd.DataFrame) -> str:
    return join(sorted(set(runs["variant"]))) if len(runs) else ""
