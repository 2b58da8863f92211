"""Choosing runs by `--where KEY=VALUE`."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import Any

from ...problems import InputError
from ...problems.errors import near_matches, unknown_name
from ..store.records import Result
from .frames import run_rows

Where = str | Iterable[str] | Mapping[str, object] | None
"""Conditions such as `algorithm=gap/*,highs`, `seed!=0` or `time>5`; or a mapping, for equalities."""

_CONDITION = re.compile(r"\s*([\w./-]+)\s*(!=|<=|>=|=|<|>)\s*(.*?)\s*", re.DOTALL)
_OUTCOMES = (
    *("status", "ending", "primal", "dual", "gap", "unverified", "message", "crashes"),
    *("time", "cpu_time", "time_to_best", "peak_memory", "value_known", "waited", "disturbed"),
)
_ORDERS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def conditions_of(where: Where) -> list[str]:
    if isinstance(where, Mapping):
        listed = {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
        return [f"{key}={','.join(map(str, values))}" for key, values in listed.items()]
    return [where] if isinstance(where, str) else list(where or ())


def select(results: Sequence[Result], where: Where) -> list[Result]:
    """Those that meet every condition. A key is a column of the export, or a parameter's name."""
    if not (conditions := conditions_of(where)):
        return list(results)
    rows = run_rows(results)
    columns = {name for row in rows for name in row}
    for condition in conditions:
        if not (parts := _CONDITION.fullmatch(condition)):
            raise InputError(
                f"A condition is KEY=VALUE, or has one of != < <= > >=; not '{condition}'."
            )
        key, relation, wanted = parts.groups()
        names = [key, f"param.{key.removeprefix('algorithm.')}", f"count.{key}"]
        column = next((name for name in names if name in columns), None)
        if column is None and rows:
            raise unknown_name("key", key, {name.removeprefix("param.") for name in columns})
        # The user's function goes by its label, and a variant by the name that the report shows.
        own = ["algorithm", "label", "variant"] if column == "algorithm" else [column or key]
        kept = [row for row in rows if _meets([row.get(name) for name in own], relation, wanted)]
        if not kept:
            values = sorted({_spell(row.get(name)) for row in rows for name in own[:2]})
            near = near_matches(wanted, values)
            hint = (
                f"Did you mean '{near[0]}'?"
                if near
                else f"There are: {', '.join(values[:12]) or 'none'}."
            )
            raise InputError(
                f"No run has {' and '.join(conditions[: conditions.index(condition) + 1])}. {hint}"
            )
        rows = kept
    chosen = {row["id"] for row in rows}
    return [result for result in results if result.id in chosen]


def is_on_outcome(condition: str, results: Sequence[Result]) -> bool:
    """Whether a condition chooses runs by what came of them, and not by how they were set up."""
    parts = _CONDITION.fullmatch(condition)
    key = parts[1] if parts else ""
    if key in _OUTCOMES or key.startswith("count."):
        return True
    # As in `select`, a parameter goes before a counter of its name.
    return any(key in r.counters for r in results) and not any(key in r.params for r in results)


def _meets(values: list[Any], relation: str, wanted: str) -> bool:
    if relation in _ORDERS:
        try:
            limit = float(wanted)
        except ValueError:
            raise InputError(f"{relation} needs a number, not '{wanted}'.") from None
        return isinstance(values[0], int | float) and _ORDERS[relation](values[0], limit)
    values = [value for value in values if value is not None] or [None]
    found = any(
        _is(value, each.strip()) for value in values for each in (wanted, *wanted.split(","))
    )
    return found == (relation == "=")


def _is(value: object, wanted: str) -> bool:
    if isinstance(value, int | float) and not isinstance(value, bool):
        with suppress(ValueError):
            return value == float(wanted)
    if isinstance(value, bool | None):
        wanted = wanted.lower().replace("none", "null").replace("unset", "null")
    return _spell(value) == wanted or fnmatchcase(_spell(value), wanted)


def _spell(value: object) -> str:
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )
