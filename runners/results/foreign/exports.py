"""Reading boundbench's own export back. A referee has judged its rows, so nothing is inferred."""

import ast
import re
from dataclasses import replace
from typing import cast, get_args

from ....problems.reading.table import Table
from ...store.records import Status
from ..named_columns import NamedColumns, squeezed
from ..table_runs import TableRun
from .rows import Stated

_NUMBERS = (
    "reference",
    "reference_error",
    "best_elsewhere",
    "target",
    "memory_limit",
    "unverified",
    "started",
    "instance_size",
    "crashes",
    "waited",
)
_TEXTS = (
    "id",
    "fingerprint",
    "integral",
    "exact",
    "reference_status",
    "message",
    "origin",
    "instance_set",
)
HEADINGS: dict[str, tuple[str, ...]] = {name: (squeezed(name),) for name in (*_NUMBERS, *_TEXTS)}


def is_export(table: Table) -> bool:
    return {"id", "fingerprint", "variant", "ending", "integral"} <= set(table.rows[0].cells)


def restored(columns: NamedColumns, stated: Stated, claim: TableRun) -> TableRun:
    """A row that was added to the export has no id, and stays a claim."""
    text = {name: columns.text(stated.row, name) for name in (*_TEXTS, "status")}
    if not text["id"] or text["status"] not in get_args(Status):
        return claim
    numbers = {name: columns.number(stated.row, name) for name in (*_NUMBERS, "primal", "dual")}
    memory, size = numbers["memory_limit"], numbers["instance_size"]
    cells = {heading: stated.row.cells[place] for place, heading in columns.unused.items()}
    params = {
        heading.removeprefix("param."): _typed(cell)
        for heading, cell in cells.items()
        if heading.startswith("param.") and cell
    }
    return replace(
        claim,
        algorithm=cells.get("algorithm", "").lstrip("'") or claim.algorithm,
        # The variant's name is the label and then some settings.
        label=cells.get("label", "").lstrip("'") or re.split(r" \w+=", claim.algorithm)[0],
        params=params,
        threads=int(cells["threads"]) if cells.get("threads", "").isdecimal() else 1,
        code=cells.get("code") or None,
        family=cells.get("family") or None,
        decomposition=cells.get("decomposition") or None,
        environment=claim.environment
        | {
            heading.removeprefix("env."): cell
            for heading, cell in cells.items()
            if heading.startswith("env.") and cell
        },
        tuned=cells.get("tuned", "").lower() == "true",
        discredited=cells.get("discredited", "").lower() == "true",
        failed_attempts=[""] * int(numbers["crashes"] or 0),
        waited=numbers["waited"],
        resolution=0.0,
        unread=cells.get("unread", "").split(),
        started=numbers["started"] or 0.0,
        checked=True,
        value_known=True,
        error=0.0,
        tolerance=0.0,
        id=text["id"],
        origin=text["origin"],
        instance_set=text["instance_set"] or None,
        instance_size=None if size is None else int(size),
        status=cast(Status, text["status"]),
        message=text["message"],
        integral=text["integral"].lower() == "true",
        exact={"true": True, "false": False}.get(text["exact"].lower()),
        primal=numbers["primal"],
        dual=numbers["dual"],
        reference=numbers["reference"],
        reference_status=text["reference_status"] or None,
        reference_error=numbers["reference_error"],
        best_elsewhere=numbers["best_elsewhere"],
        target=numbers["target"],
        memory_limit=None if memory is None else int(memory),
        unverified=numbers["unverified"],
    )


def _typed(cell: str) -> object:
    try:
        value = ast.literal_eval(cell)
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return cell
    return (
        value
        if isinstance(value, int | float)
        or (isinstance(value, list) and all(isinstance(v, str) for v in value))
        else cell
    )
