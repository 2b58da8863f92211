"""MPS and LP files that solvers agree on, with numbers that read back exactly."""

import re
from collections.abc import Iterable, Iterator, Sequence
from math import inf

import numpy as np

from ...mip_model import MipModel

_PLAIN_NAME = re.compile(r"[^\s$*'][^\s]{0,254}")
_TERMS_A_LINE = 6


def mps_text(model: MipModel, *, names: bool = False) -> str:
    """Free MPS. The columns are `c0`, `c1`, ... unless `names` is set and theirs can be written."""
    columns = _names(model.column_names if names else None, "c", model.costs.size)
    rows = _names(model.row_names if names else None, "r", model.row_lower.size)
    taken, matrix = set(rows), model.matrix.tocsc(copy=True)
    matrix.sum_duplicates()
    objective = _unused("Obj", taken)
    sides = list(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True))
    # No range can say that the lower side is above the upper one. That takes a second row.
    twins = {
        row: _unused(f"{rows[row]}_up", taken) for row, (low, up) in enumerate(sides) if low > up
    }
    forms = [(name, *_row_form(*side)) for name, side in zip(rows, sides, strict=True)]
    forms += [(name, "L", sides[row][1], 0.0) for row, name in twins.items()]
    lines = ["NAME          model", *(["OBJSENSE", "    MAX"] if model.sense == "max" else [])]
    lines += ["ROWS", f" N  {objective}", *(f" {kind}  {name}" for name, kind, _, _ in forms)]
    lines.append("COLUMNS")
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    in_markers = False
    for column, (name, cost) in enumerate(zip(columns, model.costs.tolist(), strict=True)):
        if model.integer[column] != in_markers:
            in_markers = not in_markers
            lines.append(_marker("INTORG" if in_markers else "INTEND"))
        if cost or starts[column] == starts[column + 1]:
            lines.append(_card("", name, objective, cost))
        for entry in range(starts[column], starts[column + 1]):
            lines.append(_card("", name, rows[indices[entry]], values[entry]))
            if indices[entry] in twins:
                lines.append(_card("", name, twins[indices[entry]], values[entry]))
    lines += [_marker("INTEND"), "RHS"] if in_markers else ["RHS"]
    # Some readers take a set that is named like a row or a column for that row or column.
    label = _unused("SET", taken.union(columns))
    constants = [(objective, -model.offset), *((name, side) for name, _, side, _ in forms)]
    lines += [_card("", label, name, side) for name, side in constants if side]
    if ranges := [_card("", label, name, width) for name, _, _, width in forms if width]:
        lines += ["RANGES", *ranges]
    lines.append("BOUNDS")
    for name, whole, (lower, upper) in zip(columns, model.integer, _bounds(model), strict=True):
        lines += [_card(kind, label, name, at) for kind, at in _bound_cards(lower, upper, whole)]
    return "\n".join([*lines, "ENDATA", ""])


def lp_text(model: MipModel) -> str:
    """CPLEX's LP format, as far as CBC, GLPK, SCIP and HiGHS share it. The columns are `c0`, `c1`, ...

    A constant becomes the cost of a last column, `constant`, which is fixed at 1. A row with two
    sides becomes two rows, and one with none is left out.
    """
    columns = _names(None, "c", model.costs.size)
    costs, bounds = model.costs.tolist(), _bounds(model)
    if model.offset:
        columns, costs, bounds = [*columns, "constant"], [*costs, model.offset], [*bounds, (1, 1)]
    # Readers number the columns as they meet them, so the objective names them all.
    lines = ["Maximize" if model.sense == "max" else "Minimize"]
    lines += [f" obj: {_sum(zip(columns, costs, strict=True))}", "Subject To"]
    lines += list(_lp_rows(model, columns)) or [" r0: 0 c0 >= 0"]
    lines.append("Bounds")
    for name, (lower, upper) in zip(columns, bounds, strict=True):
        if lower == upper:
            lines.append(f" {name} = {_number(lower)}")
        elif upper == inf:
            lines.append(f" {name} free" if lower == -inf else f" {name} >= {_number(lower)}")
        else:
            lines.append(f" {_number(lower)} <= {name} <= {_number(upper)}")
    if model.integer.any():
        lines += ["Generals", *(f" c{column}" for column in np.flatnonzero(model.integer))]
    return "\n".join([*lines, "End", ""])


def _lp_rows(model: MipModel, columns: Sequence[str]) -> Iterator[str]:
    matrix = model.matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    names, values = [columns[column] for column in matrix.indices.tolist()], matrix.data.tolist()
    for row, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = _sum(zip(names[entries], values[entries], strict=True)) or "0 c0"
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        finite = [(relation, side) for relation, side in sides if abs(side) != inf]
        for suffix, (relation, side) in zip(("", "_up"), finite, strict=False):
            yield f" r{row}{suffix}: {terms} {relation} {_number(side)}"


def _sum(terms: Iterable[tuple[str, float]]) -> str:
    words = [f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}" for name, value in terms]
    starts = range(0, len(words), _TERMS_A_LINE)
    return "\n  ".join(" ".join(words[start : start + _TERMS_A_LINE]) for start in starts)


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _names(own: Sequence[str] | None, prefix: str, count: int) -> Sequence[str]:
    if own is not None:
        own = [name.replace(" ", "_") for name in own]
        if len(set(own)) == count and all(map(_PLAIN_NAME.fullmatch, own)):
            return own
    return [f"{prefix}{index}" for index in range(count)]


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _bounds(model: MipModel) -> list[tuple[float, float]]:
    """Whole columns get whole bounds, on which GLPK insists."""
    lower = np.where(model.integer, np.ceil(model.lower - 1e-6), model.lower)
    upper = np.where(model.integer, np.floor(model.upper + 1e-6), model.upper)
    return list(zip(lower.tolist(), upper.tolist(), strict=True))


def _row_form(lower: float, upper: float) -> tuple[str, float, float]:
    """The row's type, right-hand side and range. Of two sides, the other is exact if it can be."""
    if lower == upper:
        return "E", lower, 0.0
    if lower == -inf:
        return ("N", 0.0, 0.0) if upper == inf else ("L", upper, 0.0)
    if upper == inf or lower > upper:
        return "G", lower, 0.0
    width = upper - lower
    return ("G", lower, width) if abs(lower) <= abs(upper) else ("L", upper, width)


def _bound_cards(lower: float, upper: float, whole: bool) -> list[tuple[str, float | None]]:
    """Readers differ on a whole column's default, and on what a negative UP does to the lower bound."""
    if lower == upper:
        return [("FX", lower)]
    if lower == -inf:
        return [("FR", None)] if upper == inf else [("MI", None), ("UP", upper)]
    if whole and (lower, upper) == (0, 1):
        return [("BV", None)]
    cards: list[tuple[str, float | None]] = [("LO", lower)] if lower or upper < 0 else []
    if upper < inf:
        return [*cards, ("UP", upper)]
    return [*cards, ("PL", None)] if whole else cards


def _card(kind: str, first: str, second: str, value: float | None) -> str:
    """In the fields of the fixed format, as far as the words fit."""
    return f" {kind:2} {first:8}  {second:8}  {'' if value is None else _number(value)}".rstrip()


def _marker(kind: str) -> str:
    return f"    MARK      'MARKER'                 '{kind}'"
