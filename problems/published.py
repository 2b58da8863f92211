"""Published values of public instances, found by an instance's content."""

import csv
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import cast

from .instance import Instance
from .objective import Sense
from .reading.digits import rounding_error
from .reading.paths import bare_name
from .reading.solu import parse_solu
from .reading.text import read_text


@dataclass(frozen=True)
class Reference:
    """A published value.

    `status` is `optimal` or `best-known`, as claimed, or `unverified` for a best-known value that has
    no published solution behind it, or contradicts a published bound.
    """

    name: str
    sense: Sense
    value: float
    status: str
    source: str
    error: float = 0.0
    """By how much the value may be off, having been printed with few digits."""


def published_value(instance: Instance) -> Reference | None:
    """The published value of an instance with these numbers and this sense, if there is one."""
    reference = recognise(instance)
    if reference is None or reference.sense != instance.objective.sense:
        return None
    if instance.objective.integral:
        # MIPLIB prints 3200.999999999998 for 3201, which as it stands would refute a right proof.
        return replace(reference, value=round(reference.value), error=math.floor(reference.error))
    return reference


def value_beside(file: Path, instance: Instance) -> Reference | None:
    """What a `.solu` file in the same folder says of this file."""
    name = bare_name(file.name)
    for path in sorted(file.parent.glob("*.solu")):
        if known := parse_solu(path, read_text(path)).get(name):
            value, status, error = known.for_objective(instance.objective.integral, name, path)
            return Reference(name, instance.objective.sense, value, status, path.name, error)
    return None


def recognise(instance: Instance) -> Reference | None:
    """The public instance with these numbers, whatever its sense."""
    return _table(instance.problem).get(instance.fingerprint())


def is_unverified(problem: str, fingerprint: str, value: float) -> bool:
    """Whether the table has this value for the instance, and does not vouch for it."""
    reference = _table(problem).get(fingerprint)
    return reference is not None and (reference.status, reference.value) == ("unverified", value)


@cache
def _table(problem: str) -> dict[str, Reference]:
    path = Path(__file__).parent / problem / "published.csv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {
            row["fingerprint"]: Reference(
                name=row["name"],
                sense=cast(Sense, row["sense"]),
                value=int(row["value"])
                if row["value"].lstrip("-").isdigit()
                else float(row["value"]),
                status=row["status"],
                source=row["source"],
                error=rounding_error(row["value"]),
            )
            for row in csv.DictReader(file)
        }
