"""Bringing a table of any layout to one row for each run."""

import re
from dataclasses import replace
from pathlib import Path

from ....problems.reading.table import Row, Table, is_total, looks_like_number, parse_table
from ....problems.reading.text import read_text
from ..named_columns import find_columns, plain_heading, squeezed
from .options import ForeignOptions
from .tools import from_a_tool
from .words import HEADINGS, meaning_of_word

_OF_THE_INSTANCE = ("instance", "problem", "seed", "sense", "time_limit")
_MEASURES = {
    heading: name
    for name, headings in reversed(HEADINGS.items())
    if name not in (*_OF_THE_INSTANCE, "algorithm")
    for heading in headings
}
_NO_ALGORITHMS = re.compile(
    r"[nmkp]|(num|n)?(rows|cols|columns|vars|variables|constraints|nonzeros|nnz|nodes|edges)|size|"
    r"density|class|set|group|id|no|opt|optimum|best|bestknown|bks|reference|notes?|comments?|"
    r"virtualbest|vbs|"
)


def read_runs(path: Path, options: ForeignOptions, notes: list[str]) -> Table:
    text = read_text(path)
    if table := from_a_tool(path, text, notes):
        return table
    table = parse_table(path, text)
    found = find_columns(table, HEADINGS, options.columns)
    if "algorithm" in found:
        return table
    if "time" in found and not options.cells:
        notes.append(f"{path.name} names no algorithm, so its runs go by the file's name.")
        header, *rows = table.rows
        named = [
            Row(r.line, [*r.cells, "algorithm" if r.cells == header.cells else path.stem])
            for r in rows
        ]
        return replace(table, rows=[Row(header.line, [*header.cells, "algorithm"]), *named])
    shared = {"instance": 0} | {name: found[name] for name in _OF_THE_INSTANCE if name in found}
    return _from_columns(table, shared, options, notes)


def _from_columns(
    table: Table, shared: dict[str, int], options: ForeignOptions, notes: list[str]
) -> Table:
    """Each algorithm has a column, or several that are headed as `gurobi time` and `gurobi gap`."""
    header, *rows = table.rows
    split = {k: _split(cell) for k, cell in enumerate(header.cells) if k not in shared.values()}
    plain = not any(split.values())
    if plain:
        split = {
            k: (
                re.sub(r"\s*[(\[](m?s|sec|min|h)[)\]]", "", header.cells[k]),
                options.cells or "time",
            )
            for k in split
            if not _NO_ALGORITHMS.fullmatch(squeezed(header.cells[k]))
            and not is_total(header.cells[k])
            and any(_is_result(row.cells[k]) for row in rows)
        }
    places: dict[str, dict[str, int]] = {}
    units: dict[str, set[str]] = {}
    for place, parts in split.items():
        if parts:
            places.setdefault(parts[0], {})[parts[1]] = place
            unit = re.search(r"[(\[](m?s|sec|min|h|%)[)\]]", header.cells[place])
            units.setdefault(parts[1], set()).add(unit[0] if unit else "")
    # An instance that recurs shows a row for each run, under headings that are not known.
    instances = [
        tuple(row.cells[k] for k in shared.values()) for row in rows if row.cells != header.cells
    ]
    if len(places) < 2 or (len(set(instances)) < len(instances) and not options.cells):
        raise table.error(
            header,
            f"no column is headed 'algorithm' or 'time', among: {', '.join(header.cells)[:200]}. "
            "Say which they are: --set column.algorithm=HEADING column.time=HEADING",
        )
    if any(len(own) > 1 for own in units.values()):
        raise table.error(header, "the algorithms' columns have different units")
    held = "Its cells are taken for seconds; --set cells=primal takes them for values. "
    used = {*shared.values(), *(place for own in places.values() for place in own.values())}
    ignored = ", ".join(cell for k, cell in enumerate(header.cells) if k not in used)
    notes.append(
        f"{table.path.name} has columns for the algorithms {', '.join(places)}. "
        f"{held * (plain and not options.cells)}{f'Ignored: {ignored}.' * bool(ignored)}".strip()
    )
    measures = list(dict.fromkeys([*units, "time"]))
    headings = [f"{name} {min(units.get(name, {''}))}".strip() for name in measures]
    long = [Row(header.line, [*shared, "algorithm", *headings])]
    for row in rows:
        for algorithm, own in places.items() if row.cells != header.cells else ():
            cells = [row.cells[own[name]] if name in own else "" for name in measures]
            long.append(
                Row(row.line, [*(row.cells[k] for k in shared.values()), algorithm, *cells])
            )
    return replace(table, rows=long)


def _split(heading: str) -> tuple[str, str] | None:
    """The algorithm and the measure, if the heading has both, in either order."""
    bare = re.sub(r"\s*[(\[](m?s|sec|min|h|%)[)\]]", "", heading)
    if plain_heading(bare) in _MEASURES:
        return None
    gaps = [(bare[: gap.start()], bare[gap.end() :]) for gap in re.finditer(r"[\s_.:/-]+", bare)]
    for algorithm, measure in [*gaps, *((after, before) for before, after in reversed(gaps))]:
        if algorithm and squeezed(measure) in _MEASURES:
            return algorithm, _MEASURES[squeezed(measure)]
    return None


def _is_result(cell: str) -> bool:
    return looks_like_number(cell.lstrip(">")) or bool(meaning_of_word(cell)) or cell in ("", "-")
