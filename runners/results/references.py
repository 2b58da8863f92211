"""A user's own reference values: a CSV file, or a `.solu` file as MIPLIB has."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...problems import InputError
from ...problems.reading.paths import bare_name
from ...problems.reading.solu import parse_solu, whole_value
from ...problems.reading.table import Decimal
from ...problems.reading.text import read_text
from ..store.records import Result
from .named_columns import NamedColumns, squeezed

_COLUMNS = {
    "instance": ("instance", "name", "model", "file"),
    "value": ("value", "reference", "optimum", "bestknown", "best", "objective"),
    "status": ("status",),
    "problem": ("problem", "family"),
    "sense": ("sense",),
}

_References = dict[tuple[str, str, str], tuple[float, str]]
"""By problem, sense and name, of which the first two may be empty: the value and its status."""


def with_references(results: Sequence[Result], path: Path, decimal: Decimal | None) -> list[Result]:
    """The results with these values in place of the published ones, matched by the instance's name."""
    text = read_text(path)
    is_solu = re.search(r"^\s*=[a-z]+=\s", text, re.MULTILINE | re.IGNORECASE)
    if is_solu:
        references = {("", "", name): known for name, known in parse_solu(path, text).items()}
    else:
        references = _read_table(path, text, decimal)
    changed = []
    for result in results:
        name = bare_name(result.instance)
        keys = [
            (problem, sense, name)
            for problem in (result.problem.lower(), "")
            for sense in (result.sense, "")
        ]
        if found := next((references[key] for key in keys if key in references), None):
            value = whole_value(found[0], result.instance, path) if result.integral else found[0]
            result = replace(
                result, reference=value, reference_status=found[1], reference_source=path.name
            )
        changed.append(result)
    if all(new is old for new, old in zip(changed, results, strict=True)):
        raise InputError(
            f"{path}: it names none of the instances, such as '{results[0].instance}'."
        )
    return changed


def _read_table(path: Path, text: str, decimal: Decimal | None) -> _References:
    columns = NamedColumns(path, text, _COLUMNS, ("instance", "value"), ("value",), decimal)
    references: _References = {}
    for row in columns.rows:
        value, name = columns.number(row, "value"), columns.required_text(row, "instance")
        key = (
            columns.text(row, "problem").lower(),
            columns.text(row, "sense").lower()[:3],
            bare_name(name),
        )
        if value is not None:
            if references.get(key, (value,))[0] != value:
                raise columns.table.error(row, f"'{name}' already has another value")
            optimal = squeezed(columns.text(row, "status")) in ("optimal", "opt")
            references[key] = (value, "optimal" if optimal else "best-known")
    return references
