"""One CSV file with two tables, one below the other: the nodes, and the lanes between them by name."""

import csv
import io
from collections import Counter
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError, near_matches
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.sheets import Layout, Sheet, two_sheets
from ..reading.table import Decimal, Row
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


def read(path: Path, options: ReadOptions) -> list[Instance]:
    nodes, lanes = two_sheets(
        path,
        read_text(path).split("\n"),
        Layout("node", _NODES, ["demand"], ignores_words=True),
        Layout("lane", _LANES, ["unit cost"], ignores_words=True),
    )
    figures = [nodes.cells(role) for role in list(_NODES)[2:]]
    figures += [lanes.cells(role) for role in list(_LANES)[2:]]
    decimal = options.decimal or nodes.table.decimal_mark(chain(*figures))
    ends = _lane_ends(nodes, lanes)
    layers = _layers(nodes, lanes, ends)
    capacities = _numbers(nodes, "capacity", decimal, np.inf)
    fixed_costs, demands = (
        _numbers(nodes, role, decimal, 0.0) for role in ("fixed cost", "demand")
    )
    is_customer, last = layers == layers.max(), nodes.cells("layer")[int(layers.argmax())]
    for node in np.flatnonzero(~is_customer & (demands > 0)):
        raise nodes.error(node, f"only the last layer, '{last}', can have a demand")
    for node in np.flatnonzero(is_customer & (np.array(nodes.cells("demand")) == "")):
        raise nodes.error(node, f"a node of the last layer, '{last}', needs a demand, if only 0")
    has_capacity = (capacities > 0) & np.isfinite(capacities)
    for node in np.flatnonzero(is_customer & (has_capacity | (fixed_costs > 0))):
        raise nodes.error(node, f"the last layer, '{last}', can have no capacity or fixed cost")
    quantities = np.where(is_customer, demands, capacities)
    costs = _numbers(lanes, "unit cost", decimal, None)
    limits = _numbers(lanes, "capacity", decimal, np.inf)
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


def _numbers(sheet: Sheet, role: str, decimal: Decimal, blank: float | None) -> Floats:
    """An empty cell stands for `blank`, if there is one."""
    blanks = () if blank is None else _UNLIMITED if blank == np.inf else ("",)
    values = sheet.numbers(role, decimal, blanks, blank or 0.0)
    if fault := first_fault(values, are_quantities="cost" not in role):
        raise sheet.error(fault[0], f"the {role} {sheet.cells(role)[fault[0]][:40]} {fault[1]}")
    return values


def _lane_ends(nodes: Sheet, lanes: Sheet) -> Ints:
    places = {name: node for node, name in enumerate(nodes.names("name"))}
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


def _layers(nodes: Sheet, lanes: Sheet, ends: Ints) -> Ints:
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
