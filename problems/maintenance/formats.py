"""One CSV file with two tables, one below the other: the machines, and the periods in order of time."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, near_matches
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.sheets import Layout, Sheet, two_sheets
from ..reading.table import Decimal, is_total
from ..reading.text import read_text
from .instance import MaintenanceInstance
from .plant import Bools, first_fault

FORMATS = {
    "csv": "a table of machines (machine, capacity, duration, classes, starts, banned starts), "
    "and one of periods (period, margin)"
}

_MACHINES = {
    "machine": "(machine|unit|generator)(name|id)?|name|id",
    "capacity": "capacity|output",
    "duration": "duration|length|periods|weeks|days",
    "classes": "(conflict)?(class(es)?|groups?)",
    "starts": "(allowed)?starts?",
    "banned starts": "(banned|prohibited|forbidden)(starts?)?",
}
_PERIODS = {"period": "period|week|day|month|date", "margin": "margin|(gross)?reserve"}
_WRAPAROUND = re.compile(r"[\s\",;]*wrap[ _-]?around(?:[\s\",;:=]+(.*))?", re.IGNORECASE)
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_NOTHING = ("", "-", "\u2013", "\u2014", "none", "n/a", "na", "null")
_RANGE = re.compile(r"\sto\s|[-\u2013]|\.\.")


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["csv"] | None = parameter(None, "there is only one")
    decimal: Decimal | None = parameter(None, "the decimal mark")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    lines = read_text(path).split("\n")
    wraparound = _take_wraparound(path, lines)
    layouts = Layout("machine", _MACHINES, ["duration"]), Layout("period", _PERIODS)
    machines, periods = two_sheets(path, lines, *layouts)
    names = _names(machines, "machine"), _names(periods, "period")
    figures = machines.cells("capacity") + machines.cells("duration") + periods.cells("margin")
    decimal = options.decimal or machines.table.decimal_mark(figures)
    capacities = _quantities(machines, "capacity", decimal)
    margins = _quantities(periods, "margin", decimal)
    durations = machines.numbers("duration", decimal)
    for machine in np.flatnonzero(~np.isin(durations, np.arange(1, margins.size + 1))).tolist():
        raise machines.error(
            machine, f"the duration must be a whole number of periods from 1 to {margins.size}"
        )
    allowed = _listed(machines, "starts", names[1], wraparound, if_empty=True)
    allowed &= ~_listed(machines, "banned starts", names[1], wraparound, if_empty=False)
    rules = _classes(machines), allowed, wraparound
    try:
        return [MaintenanceInstance(capacities, durations, margins, *rules, *names)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: MaintenanceInstance) -> str:
    def shown(number: float) -> str:
        return repr(float(number)).removesuffix(".0")

    text, count = io.StringIO(), instance.num_periods
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(heading for heading in _MACHINES if heading != "starts")
    for machine, name in enumerate(instance.machine_names):
        duration = instance.durations[machine]
        classes = [f"C{k + 1}" for k, members in enumerate(instance.classes) if machine in members]
        is_banned = ~instance.allowed[
            machine, : count if instance.wraparound else count - duration + 1
        ]
        banned = _stretches(is_banned, instance.period_names)
        writer.writerow(
            [name, shown(instance.capacities[machine]), duration, " | ".join(classes), banned]
        )
    writer.writerows([[], list(_PERIODS)])
    writer.writerows(zip(instance.period_names, map(shown, instance.margins), strict=True))
    writer.writerows([[], ["wraparound", "yes" if instance.wraparound else "no"]])
    return text.getvalue()


def _stretches(is_listed: Bools, names: tuple[str, ...]) -> str:
    runs = groupby(range(is_listed.size), lambda period: bool(is_listed[period]))
    stretches = [[names[period] for period in run] for listed, run in runs if listed]
    return " | ".join(
        each[0] if len(each) == 1 else f"{each[0]} to {each[-1]}" for each in stretches
    )


def _take_wraparound(path: Path, lines: list[str]) -> bool:
    """Its line may stand anywhere, and is left blank."""
    answers: list[bool] = []
    for number, line in enumerate(lines):
        if match := _WRAPAROUND.fullmatch(line):
            answer = (match[1] or "").strip(' \t",;').lower()
            if answer not in _ANSWERS or answers:
                raise InputError(
                    f"{path}, line {number + 1}: wraparound must be given once, as yes or no."
                )
            answers.append(_ANSWERS[answer])
            lines[number] = ""
    return any(answers)


def _names(sheet: Sheet, role: str) -> list[str]:
    names = sheet.names(role)
    for index, name in enumerate(names):
        if is_total(name):
            raise sheet.error(index, f"'{name}' does not look like a {role}. Remove the row")
    return names


def _quantities(sheet: Sheet, role: str, decimal: Decimal) -> NDArray[np.float64]:
    numbers = sheet.numbers(role, decimal)
    if fault := first_fault(numbers, may_be_negative=role == "margin"):
        raise sheet.error(fault[0], f"the {role} {sheet.cells(role)[fault[0]][:40]} {fault[1]}")
    return numbers


def _classes(machines: Sheet) -> list[list[int]]:
    """Case, spacing and a full stop do not make another class, which would drop a conflict unseen."""
    members: dict[str, list[int]] = {}
    for machine, cell in enumerate(machines.cells("classes")):
        for name in re.split("[|,;]", unicodedata.normalize("NFKC", cell).casefold()):
            if name.strip() not in _NOTHING:
                members.setdefault("".join(name.split()).rstrip("."), []).append(machine)
    return list(members.values())


def _listed(
    machines: Sheet, role: str, names: list[str], wraparound: bool, if_empty: bool
) -> Bools:
    """For each machine and period, whether the machine's cell lists it."""
    places = {name: period for period, name in enumerate(names)}
    listed = np.zeros((len(machines.rows), len(names)), dtype=np.bool_)
    for machine, cell in enumerate(machines.cells(role)):
        if cell not in places and cell.lower() in _NOTHING:
            listed[machine] = if_empty
            continue
        # A comma may be part of a name, as in a date.
        for part in cell.split("|"):
            for item in [part] if _ends(part, places) else re.split("[,;]", part):
                ends = _ends(item, places)
                if ends is None:
                    hint = "".join(f", such as '{n}'," for n in near_matches(item.strip(), names))
                    raise machines.error(
                        machine,
                        f"{item.strip()[:40]!r} under '{role}' is neither a period{hint} nor a "
                        f"stretch like '{names[0]} to {names[-1]}'. Put | between several",
                    )
                if ends[0] > ends[1] and not wraparound:
                    raise machines.error(machine, f"{item.strip()[:40]!r} ends before it begins")
                length = (ends[1] - ends[0]) % len(names) + 1
                listed[machine, (ends[0] + np.arange(length)) % len(names)] = True
    return listed


def _ends(item: str, places: dict[str, int]) -> tuple[int, int] | None:
    """The first and last period of a name or a stretch, if it can be read in just one way."""
    if item.strip() in places:
        return places[item.strip()], places[item.strip()]
    halves = [(item[: m.start()].strip(), item[m.end() :].strip()) for m in _RANGE.finditer(item)]
    readings = [(places[a], places[b]) for a, b in halves if a in places and b in places]
    return readings[0] if len(readings) == 1 else None
