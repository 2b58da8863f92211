"""One CSV file with two tables, one below the other: the nodes, and the lanes between them by name."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError, near_matches
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.table import (
    Decimal,
    Row,
    Table,
    looks_like_number,
    parse_table,
    role_of,
    without_notes,
)
from ..reading.text import read_text
from .graph import Floats, Ints, first_fault
from .instance import NetworkInstance

FORMATS = {
    "csv": "a table of nodes (name, layer, capacity, fixed cost, demand), "
    "and one of lanes (from, to, unit cost, capacity)"
}

# The first two columns of each table hold words, and tell its header.
_NODES = {
    "name": "(node|site|location|facility)(name|id)?|name|id",
    "layer": "layer|tier|echelon|stage|level|type|kind|role",
    "capacity": "capacity|supply|(max)?throughput",
    "fixed cost": "fixed|(fixed|opening|setup)(cost|charge)s?",
    "demand": "demands?|requirements?",
}
_LANES = {
    "from": "from|origin|source",
    "to": "to|destination",
    "unit cost": "(unit|shipping|transport|freight)?(costs?|rate)(perunit)?",
    "capacity": "capacity|limit|max(imum)?(flow)?",
}
_UNLIMITED = ("", "inf", "infinity", "unlimited")


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    decimal: Decimal | None = parameter(None, "the decimal mark")


class _Sheet:
    """One of the two tables, with its columns known by their headings."""

    def __init__(self, table: Table, headings: dict[str, str], needed: str) -> None:
        self.table, (self.header, *self.rows) = table, table.rows
        # The title of the table that follows.
        while self.rows and sum(map(bool, self.rows[-1].cells)) == 1:
            self.rows.pop()
        self.columns: dict[str, int] = {}
        for place, heading in enumerate(self.header.cells):
            role = role_of(heading, headings)
            if role in self.columns:
                first = self.header.cells[self.columns[role]]
                raise table.error(self.header, f"both '{first}' and '{heading}' give the {role}")
            if role:
                self.columns[role] = place
            # It may be a cost or a capacity under another name, without which the optimum is another.
            elif any(looks_like_number(row.cells[place]) for row in self.rows):
                raise table.error(
                    self.header,
                    f"what the numbers under {heading[:40]!r} mean is not known. The columns are "
                    f"{', '.join(headings)}; one that is headed 'notes' is left out",
                )
        for role in (*list(headings)[:2], needed):
            if role not in self.columns:
                raise table.error(self.header, f"no column is headed '{role}'")
        if not self.rows:
            raise table.error(self.header, "no rows follow the header")
        for row in self.rows:
            if row.cells[0].startswith("# "):
                raise table.error(row, "this row looks commented out. Remove it, or its '#'")
        self.figures = [cell for role in list(headings)[2:] for cell in self.cells(role)]

    def error(self, index: int | np.integer, cause: str) -> InputError:
        return self.table.error(self.rows[index], cause)

    def cells(self, role: str) -> list[str]:
        place = self.columns.get(role)
        return ["" if place is None else row.cells[place] for row in self.rows]

    def words(self, role: str) -> list[str]:
        cells = self.cells(role)
        if "" in cells:
            raise self.error(cells.index(""), f"the cell under '{role}' is empty")
        return cells

    def numbers(self, role: str, decimal: Decimal, blank: float | None) -> Floats:
        """An empty cell stands for `blank`, if there is one."""
        values, cells = np.full(len(self.rows), blank or 0.0), self.cells(role)
        blanks = () if blank is None else _UNLIMITED if blank == np.inf else ("",)
        for index, row in enumerate(self.rows):
            if cells[index].lower() not in blanks:
                values[index] = self.table.numbers(row, [self.columns[role]], decimal)[0]
        if fault := first_fault(values, are_quantities="cost" not in role):
            raise self.error(fault[0], f"the {role} {cells[fault[0]][:40]} {fault[1]}")
        return values


def read(path: Path, options: ReadOptions) -> list[Instance]:
    nodes, lanes = _split(path, read_text(path))
    decimal = options.decimal or nodes.table.decimal_mark(nodes.figures + lanes.figures)
    ends = _lane_ends(nodes, lanes)
    layers = _layers(nodes, lanes, ends)
    capacities = nodes.numbers("capacity", decimal, np.inf)
    fixed_costs, demands = (nodes.numbers(role, decimal, 0.0) for role in ("fixed cost", "demand"))
    is_customer, last = layers == layers.max(), nodes.cells("layer")[int(layers.argmax())]
    for node in np.flatnonzero(~is_customer & (demands > 0)):
        raise nodes.error(node, f"only the last layer, '{last}', can have a demand")
    for node in np.flatnonzero(is_customer & (np.array(nodes.cells("demand")) == "")):
        raise nodes.error(node, f"a node of the last layer, '{last}', needs a demand, if only 0")
    has_capacity = (capacities > 0) & np.isfinite(capacities)
    for node in np.flatnonzero(is_customer & (has_capacity | (fixed_costs > 0))):
        raise nodes.error(node, f"the last layer, '{last}', can have no capacity or fixed cost")
    quantities = np.where(is_customer, demands, capacities)
    costs = lanes.numbers("unit cost", decimal, None)
    limits = lanes.numbers("capacity", decimal, np.inf)
    names = nodes.words("name")
    try:
        return [NetworkInstance(layers, quantities, fixed_costs, ends, costs, limits, names)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: NetworkInstance) -> str:
    def shown(number: float) -> str:
        return "" if number == np.inf else repr(float(number)).removesuffix(".0")

    text, names, depth = io.StringIO(), instance.names, int(instance.layers.max())
    titles = ["source", *(f"depot {layer}" for layer in range(1, depth)), "customer"]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_NODES)
    for node, layer in enumerate(instance.layers):
        quantity, fixed_cost = shown(instance.quantities[node]), shown(instance.fixed_costs[node])
        figures = ["", "", quantity] if layer == depth else [quantity, fixed_cost, ""]
        writer.writerow([names[node], titles[layer], *figures])
    width = 4 if np.isfinite(instance.limits).any() else 3
    writer.writerows([[], list(_LANES)[:width]])
    for lane, (tail, head) in enumerate(instance.lanes):
        figures = [shown(instance.costs[lane]), shown(instance.limits[lane])]
        writer.writerow([names[tail], names[head], *figures][:width])
    return text.getvalue()


def _split(path: Path, text: str) -> tuple[_Sheet, _Sheet]:
    """Each table is parsed apart, having a width of its own. Blank lines keep the lines' numbers."""
    lines = text.split("\n")
    starts = _find_header(path, lines, _NODES, "nodes"), _find_header(path, lines, _LANES, "lanes")
    if starts[0] == starts[1]:
        raise InputError(
            f"{path}, line {starts[0] + 1}: put the lanes below the nodes, not beside them."
        )
    tables = []
    for start, other in (starts, starts[::-1]):
        own = lines[start : other if other > start else None]
        tables.append(without_notes(parse_table(path, "\n" * start + "\n".join(own))))
    return _Sheet(tables[0], _NODES, "demand"), _Sheet(tables[1], _LANES, "unit cost")


def _find_header(path: Path, lines: list[str], headings: dict[str, str], what: str) -> int:
    first, second = list(headings)[:2]
    for number, line in enumerate(lines):
        cells = re.split("[,;\t]", line)
        is_header = not any(map(looks_like_number, cells)) and not line.startswith("# ")
        if is_header and {first, second} <= {role_of(cell, headings) for cell in cells}:
            return number
    raise InputError(f"{path}: there is no table of {what}, headed {', '.join(headings)}.")


def _lane_ends(nodes: _Sheet, lanes: _Sheet) -> Ints:
    places: dict[str, int] = {}
    for node, name in enumerate(nodes.words("name")):
        if places.setdefault(name, node) != node:
            raise nodes.error(node, f"'{name[:40]}' is on line {nodes.rows[places[name]].line} too")
    seen: dict[tuple[int, int], Row] = {}
    for row, tail, head in zip(lanes.rows, lanes.words("from"), lanes.words("to"), strict=True):
        for name in (tail, head):
            if name not in places:
                hint = "".join(
                    f"; did you mean '{near}'" for near in near_matches(name, places)[:1]
                )
                raise lanes.table.error(row, f"no node is called '{name[:40]}'{hint}")
        if (first := seen.setdefault((places[tail], places[head]), row)) is not row:
            raise lanes.table.error(row, f"this lane is on line {first.line} too")
    return np.array(list(seen))


def _layers(nodes: _Sheet, lanes: _Sheet, ends: Ints) -> Ints:
    """The layers have any names, and the lanes put them in order."""
    titles = [title.lower() for title in nodes.words("layer")]
    steps = [(titles[tail], titles[head]) for tail, head in ends.tolist()]
    counts = Counter(steps)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for before, after in counts:
        sorter.add(after, before)
    try:
        order = {title: layer for layer, title in enumerate(sorter.static_order())}
    except CycleError as error:
        before, after = step = min(pairwise(error.args[1]), key=counts.__getitem__)
        cause = f"stays in '{before}'" if before == after else f"leads back to '{after}'"
        raise lanes.error(
            steps.index(step), f"a lane must lead to the next layer, and this one {cause}"
        ) from None
    for node, title in enumerate(titles):
        if title not in order:
            raise nodes.error(node, f"no lane leads to or from the layer '{title}'")
    for before, after in sorted(counts, key=counts.__getitem__):
        if order[after] != order[before] + 1:
            raise lanes.error(
                steps.index((before, after)),
                f"this lane skips a layer of {' > '.join(order)}. If it is meant to, lead it "
                "through a node of its own there, with no cost",
            )
    return np.array([order[title] for title in titles])
