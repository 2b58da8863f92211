"""A user's own reference values: a CSV file, or a `.solu` file as MIPLIB has."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..problems import InputError
from ..problems.table import Decimal, parse_number
from ..problems.text import read_text
from .named_columns import NamedColumns, squeezed
from .records import Result

_COLUMNS = {
    "instance": ("instance", "name", "model", "file"),
    "value": ("value", "reference", "optimum", "bestknown", "best", "objective"),
    "status": ("status",),
    "problem": ("problem", "family"),
    "sense": ("sense",),
}
_WITHOUT_A_SOLUTION = ("=inf=", "=unkn=", "=unbd=", "=feas=", "=bestdual=")

_References = dict[tuple[str, str, str], tuple[float, str]]
"""By problem, sense and name, of which the first two may be empty: the value and its status."""


def with_references(results: Sequence[Result], path: Path, decimal: Decimal | None) -> list[Result]:
    """The results with these values in place of the published ones, matched by the instance's name."""
    text = read_text(path)
    is_solu = re.search(r"^\s*=[a-z]+=\s", text, re.MULTILINE | re.IGNORECASE)
    references = _read_solu(path, text) if is_solu else _read_table(path, text, decimal)
    changed = []
    for result in results:
        name = _bare(result.instance)
        keys = [
            (problem, sense, name)
            for problem in (result.problem.lower(), "")
            for sense in (result.sense, "")
        ]
        if found := next((references[key] for key in keys if key in references), None):
            value = _whole(found[0], result, path) if result.integral else found[0]
            result = replace(
                result, reference=value, reference_status=found[1], reference_source=path.name
            )
        changed.append(result)
    if all(new is old for new, old in zip(changed, results, strict=True)):
        raise InputError(
            f"{path}: it names none of the instances, such as '{results[0].instance}'."
        )
    return changed


def _whole(value: float, result: Result, path: Path) -> int:
    """Solvers print 1234.9999999 for 1235, which as it stands would refute a right proof."""
    if abs(value - round(value)) > min(0.1, 1e-6 * max(1.0, abs(value))):
        raise InputError(
            f"{path}: {result.instance} has whole values only, and {value} is not one."
        )
    return round(value)


def _read_solu(path: Path, text: str) -> _References:
    references: _References = {}
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if not words or words[0].startswith("#") or words[0].lower() in _WITHOUT_A_SOLUTION:
            continue
        value = (
            parse_number(words[2], "point") if len(words) > 2 and "," not in words[2] else math.nan
        )
        if words[0].lower() not in ("=opt=", "=best=") or not math.isfinite(value):
            raise InputError(
                f"{path}, line {number}: expected '=opt= NAME VALUE' or '=best= NAME VALUE'."
            )
        references["", "", _bare(words[1])] = (
            value,
            "optimal" if words[0].lower() == "=opt=" else "best-known",
        )
    return references


def _read_table(path: Path, text: str, decimal: Decimal | None) -> _References:
    columns = NamedColumns(path, text, _COLUMNS, ("instance", "value"), ("value",), decimal)
    references: _References = {}
    for row in columns.rows:
        value, name = columns.number(row, "value"), columns.required_text(row, "instance")
        key = (
            columns.text(row, "problem").lower(),
            columns.text(row, "sense").lower()[:3],
            _bare(name),
        )
        if value is not None:
            if references.get(key, (value,))[0] != value:
                raise columns.table.error(row, f"'{name}' already has another value")
            optimal = squeezed(columns.text(row, "status")) in ("optimal", "opt")
            references[key] = (value, "optimal" if optimal else "best-known")
    return references


def _bare(name: str) -> str:
    return re.sub(r"(\.(mps|lp|txt|dat|csv|w?cnf|gz|bz2|xz))+$", "", name, flags=re.IGNORECASE)
