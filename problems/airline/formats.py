"""A YAML file with a list for each table, and the rules."""

import re
from collections.abc import Collection
from dataclasses import MISSING, dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

import yaml

from ..errors import InputError, near_matches
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.text import read_text
from .instance import AirlineInstance
from .records import DAY, REFERENCES, SWITCHES, TABLES, TIMES, Rules, clock
from .timetable import RowError

FORMATS = {"yaml": "lists of airports, fleets, aircraft, flights, through and sectors, and rules"}

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    """A switch that is set overrules the file."""

    format: Literal["yaml"] | None = parameter(None, "there is only one")
    swaps: bool | None = parameter(None, "whether another fleet may fly a flight")
    delays: bool | None = parameter(None, "whether a flight may leave late")
    splits: bool | None = parameter(None, "whether a one-stop flight may be split or flown nonstop")
    ferries: bool | None = parameter(None, "whether aircraft may fly empty at regular times")


def _switches(options: ReadOptions) -> dict[str, Any]:
    return {key: getattr(options, key) for key in SWITCHES if getattr(options, key) is not None}


def name_ending(options: ReadOptions) -> str:
    return "".join(f"-{key}" if on else f"-no_{key}" for key, on in _switches(options).items())


def read(path: Path, options: ReadOptions) -> list[Instance]:
    document = _Document(path)
    sections = document.entries(document.root, [*TABLES, "rules"])
    for table in ("airports", "fleets", "aircraft", "flights"):
        if table not in sections:
            raise InputError(f"{path}: there is no list of {table}.")
    nodes = {table: document.items(sections.get(table)) for table in TABLES}
    tables = {t: [document.record(node, kind) for node in nodes[t]] for t, kind in TABLES.items()}
    nodes["rules"] = [sections.get("rules", document.root)]
    rules = document.record(sections["rules"], Rules) if "rules" in sections else Rules()
    try:
        return [AirlineInstance(**tables, rules=replace(rules, **_switches(options)))]
    except RowError as error:
        raise document.error(nodes[error.table][error.row], error.cause) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: AirlineInstance) -> str:
    content: dict[str, Any] = {"rules": vars(instance.rules).copy()}
    content["rules"]["delay_steps"] = [int(step) for step in instance.rules.delay_steps]
    for table in TABLES:
        content[table] = [
            {k: _written(k, value) for k, value in vars(row).items() if value is not None}
            for row in getattr(instance, table)
        ]
    return yaml.safe_dump(
        content, sort_keys=False, default_flow_style=None, width=1000, allow_unicode=True
    )


def _written(key: str, value: Any) -> str | int:
    if isinstance(value, str):
        return str(value)
    return clock(value) if key in TIMES else int(value)


class _Document:
    """YAML's nodes, and not its values: they know their lines, and 10:30 and NO stay as they are written."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            root = yaml.compose(read_text(path), yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise InputError(f"{path}, line {line}: not valid YAML ({error.problem}).") from None
        except (yaml.YAMLError, RecursionError):
            raise InputError(f"{path}: not valid YAML.") from None
        if root is None:
            raise InputError(f"{path}: the file is empty.")
        self.root: yaml.Node = root

    def error(self, node: yaml.Node, cause: str) -> InputError:
        return InputError(f"{self._path}, line {node.start_mark.line + 1}: {cause}.")

    def entries(self, node: yaml.Node, known: Collection[str]) -> dict[str, yaml.Node]:
        """Of a mapping, without notes and empty values. Case, blanks and hyphens in keys do not matter."""
        if not isinstance(node, yaml.MappingNode):
            raise self.error(node, f"expected 'key: value' with the keys {', '.join(known)}")
        entries = {}
        for label, value in node.value:
            key = re.sub(r"[\s-]+", "_", str(label.value).strip().lower())
            if key in entries:
                raise self.error(label, f"{key} is given twice")
            if key in known:
                entries[key] = value
            elif key not in ("note", "notes"):
                near = near_matches(key, known)
                hint = f"Did you mean {near[0]}" if near else f"The keys are {', '.join(known)}"
                if key.isdigit():
                    hint = "Write numbers without commas"
                raise self.error(label, f"the key '{key[:40]}' is not known. {hint}")
        return {key: value for key, value in entries.items() if not value.tag.endswith(":null")}

    def items(self, node: yaml.Node | None) -> list[yaml.Node]:
        if node is not None and not isinstance(node, yaml.SequenceNode):
            raise self.error(node, "expected a list")
        return [] if node is None else list(node.value)

    def record(self, node: yaml.Node, kind: Any) -> Any:
        entries = self.entries(node, [spec.name for spec in fields(kind)])
        for spec in fields(kind):
            if spec.default is MISSING and spec.name not in entries:
                raise self.error(node, f"{spec.name} is missing")
        return kind(
            **{
                key: tuple(self._value(key, item) for item in self.items(value))
                if key == "delay_steps"
                else self._value(key, value)
                for key, value in entries.items()
            }
        )

    def _value(self, key: str, node: yaml.Node) -> str | int:
        if not isinstance(node, yaml.ScalarNode):
            raise self.error(node, f"{key} must be a single value")
        text: str = node.value.strip()
        if key == "name" or key in REFERENCES:
            return text
        if key in SWITCHES:
            if text.lower() in _TRUTH:
                return _TRUTH[text.lower()]
            wanted = "true or false"
        elif key in TIMES:
            if time := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?(?: ?\+(\d{1,6}))?", text):
                return int(time[3] or 0) * DAY + 60 * int(time[1]) + int(time[2])
            wanted = "a time like 09:30, or 09:30+1 on the next day"
        # 1.000 may be a thousand.
        elif number := re.fullmatch(r"([-+]?\d{1,18})(\.00?)?", text.replace("_", "")):
            return int(number[1])
        else:
            wanted = "a whole number"
        raise self.error(node, f"{key} must be {wanted}, not '{text[:40]}'")
