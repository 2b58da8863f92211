"""Several tables in one report."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...store.records import Result
from ..table_runs import TableRun


def join_tables(
    tables: Mapping[Path, list[TableRun]], own: Sequence[Result], notes: list[str]
) -> list[TableRun]:
    """Tables may share out an algorithm's instances or seeds. Where they repeat a run, each has a variant."""
    files = defaultdict(set)
    for path, claims in tables.items():
        for c in claims:
            files[c.algorithm, repr(c.params), c.fingerprint, c.seed].add(
                None if c.checked else path
            )
    repeated = {run[0] for run, paths in files.items() if len(paths) > 1}
    joined = [
        replace(claim, params=claim.params | {"file": str(path)})
        if claim.algorithm in repeated
        else claim
        for path, claims in tables.items()
        for claim in claims
    ]
    # A table's longest time shows only that its limit was no shorter.
    longest = max((result.time_limit for result in [*own, *joined]), default=0.0)
    if any(claim.limit_is_guessed and claim.time_limit < longest for claim in joined):
        notes.append(
            "A limit that is inferred from a table's longest time is raised to the longest of "
            f"any source, {longest:g} s."
        )
    return [replace(c, time_limit=longest) if c.limit_is_guessed else c for c in joined]
