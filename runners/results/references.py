"""A user's own reference values: a CSV file, or a `.solu` file as MIPLIB has."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...problems import InputError
from ...problems.reading.paths import bare_name
from ...problems.reading.solu import Known, parse_solu
from ...problems.reading.table import Decimal, parse_table
from ...problems.reading.text import read_text
from ..store.records import Result
from .named_columns import NamedColumns, squeezed
from .naming import AmbiguousNameError, InstanceNames

_COLUMNS = {
    "instance": ("instance", "name", "model", "file"),
    "value": ("value", "reference", "optimum", "bestknown", "best", "objective"),
    "status": ("status",),
    "problem": ("problem", "family"),
    "sense": ("sense",),
}

_References = dict[tuple[str, str, str], Known]
"""By name, problem and sense, of which the last two may be empty."""


def with_references(results: Sequence[Result], path: Path, decimal: Decimal | None) -> list[Result]:
    """The results with these values in place of the published ones, matched by the instance's name."""
    text = read_text(path)
    is_solu = re.search(r"^\s*=[a-z]+=\s", text, re.MULTILINE | re.IGNORECASE)
    if is_solu:
        references = {(name, "", ""): known for name, known in parse_solu(path, text).items()}
    else:
        references = _read_table(path, text, decimal)
    names, values = InstanceNames(results), {}
    # A row that also gives the problem or the sense wins.
    for (name, problem, sense), known in sorted(references.items(), key=lambda item: item[0][1:]):
        try:
            found = names.find(name, problem, sense or None)
        except AmbiguousNameError as error:
            raise InputError(f"{path}: {error}.") from None
        if found:
            values[found.fingerprint, found.sense] = known.for_objective(found.integral, name, path)
    if not values:
        raise InputError(
            f"{path}: it names none of the instances, such as '{results[0].instance}'."
        )
    return [
        replace(
            result,
            reference=given.value,
            reference_status=given.status,
            reference_source=path.name,
            reference_error=given.error,
        )
        if (given := values.get((result.fingerprint, result.sense)))
        else result
        for result in results
    ]


def _read_table(path: Path, text: str, decimal: Decimal | None) -> _References:
    columns = NamedColumns(
        parse_table(path, text), _COLUMNS, ("instance", "value"), ("value",), decimal
    )
    references: _References = {}
    for row in columns.rows:
        value, name = columns.number(row, "value"), columns.required_text(row, "instance")
        key = (
            bare_name(name),
            columns.text(row, "problem").lower(),
            columns.text(row, "sense").lower()[:3],
        )
        if value is not None:
            if references.get(key, (value,))[0] != value:
                raise columns.table.error(row, f"'{name}' already has another value")
            optimal = squeezed(columns.text(row, "status")) in ("optimal", "opt")
            error = columns.rounding_error(row, "value")
            references[key] = Known(value, "optimal" if optimal else "best-known", error)
    return references
