"""One row of a table as it stands, before the table as a whole says what it amounts to."""

import math
import re
from dataclasses import dataclass

from ....problems.reading.table import Row, looks_like_number
from ..named_columns import NOTHING, NamedColumns, squeezed
from .options import ForeignOptions, word_key
from .words import MEANINGS, SECONDS, TRUTHS, Meaning, meaning_of_word


@dataclass
class Stated:
    """Times are NaN where there is none."""

    row: Row
    algorithm: str
    meaning: Meaning | None
    word: str
    time: float
    time_limit: float
    primal: float | None = None
    dual: float | None = None
    gap: float | None = None
    error: float = 0.0
    limit_is_guessed: bool = False
    doubt: str = ""
    """Why what it says is not believed."""


def read_row(columns: NamedColumns, row: Row, options: ForeignOptions) -> Stated:
    word, meaning = columns.text(row, "status"), None
    if word.lower() not in NOTHING or word_key(word) in options.words:
        meaning = meaning_of(columns, row, word, options)
    if TRUTHS.get(columns.text(row, "timed_out").lower()):
        meaning = "timeout"

    # In place of a time may stand `timeout`, or `>3600`.
    cell, time = columns.text(row, "time"), math.nan
    if cell.startswith(">"):
        cells = [text.lstrip(">= ") if text == cell else text for text in row.cells]
        word, meaning, time = cell, "timeout", seconds(columns, Row(row.line, cells), "time")
    elif _is_word(cell) or (
        word_key(cell) in options.words and (cell.startswith("-") or not looks_like_number(cell))
    ):
        word, meaning = cell, meaning_of(columns, row, cell, options, "time")
    else:
        time = seconds(columns, row, "time")
    algorithm = columns.required_text(row, "algorithm")
    return Stated(
        row, algorithm, meaning, word, time, seconds(columns, row, "time_limit") or math.nan
    )


def read_values(columns: NamedColumns, stated: Stated, sense: str, options: ForeignOptions) -> None:
    """What a run that failed or found nothing has in these cells is a placeholder."""
    if stated.meaning in ("error", "infeasible", "unbounded") and "fingerprint" not in columns:
        return
    sides = ("upper", "lower") if sense == "min" else ("lower", "upper")
    for name, side in zip(("primal", "dual"), sides, strict=True):
        source, row = name if name in columns else side, stated.row
        if _is_word(cell := columns.text(row, source)):
            meaning = meaning_of(columns, row, cell, options, source)
            stated.meaning = stated.meaning or meaning
        elif name == "dual" or stated.meaning not in ("nosolution", "emptyhanded"):
            setattr(stated, name, columns.number(row, source))
    stated.meaning = "timeout" if stated.meaning == "emptyhanded" else stated.meaning
    if stated.primal == options.missing and stated.meaning != "optimal":
        stated.primal, stated.dual = None, None if stated.dual == options.missing else stated.dual
    gap = columns.text(stated.row, "gap")
    if looks_like_number(bare := gap.rstrip("% ")):
        cells = [bare if text == gap else text for text in stated.row.cells]
        percent = "%" in gap or "%" in columns.headings["gap"]
        stated.gap = abs(columns.number(Row(stated.row.line, cells), "gap") or 0) / 100**percent


def meaning_of(
    columns: NamedColumns, row: Row, text: str, options: ForeignOptions, name: str = "status"
) -> Meaning:
    word = word_key(text)
    if word in options.words:
        return options.words[word]
    if (
        word in TRUTHS
        and squeezed(columns.headings[name]) not in ("result", "termination")
        and "status" not in squeezed(columns.headings[name])
    ):
        # The heading says what is true or false.
        truth = MEANINGS.get(squeezed(columns.headings[name]), "success")
        return truth if TRUTHS[word] else "timeout"
    if meaning := meaning_of_word(text):
        return meaning
    codes = ". For a solver's numbers, --set codes=gurobi, cplex or pulp" * looks_like_number(text)
    what = (
        f"the status '{text[:40]}' is unknown"
        if name == "status"
        else f"{text[:40]!r} is not a number (under '{columns.headings[name]}')"
    )
    raise columns.table.error(
        row,
        f"{what}. Say what it means: --set word.{word[:40]}=timeout, or optimal, feasible, "
        f"infeasible, unbounded, nosolution, memout or error{codes}",
    )


def seconds(columns: NamedColumns, row: Row, name: str) -> float:
    """NaN if there is none."""
    unit, value = seconds_per_unit(columns, name), columns.number(row, name)
    if value is not None and value < 0:
        raise columns.table.error(
            row, f"the {name} is negative. Leave it empty for a run that failed"
        )
    return math.nan if value is None else value * unit


def seconds_per_unit(columns: NamedColumns, name: str) -> float:
    """Return the length of the unit that stands in a column's heading."""
    unit = re.search(r"[(\[]\s*(.*?)\s*[)\]]", columns.headings[name].lower())
    if unit and unit[1] not in SECONDS:
        raise columns.table.error(
            columns.table.rows[0], f"the unit of time '{unit[1]}' is not one of s, ms, min, h"
        )
    return SECONDS[unit[1] if unit else ""]


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and cell.lower() not in NOTHING
