"""A YAML file: the horizon, and a list for each kind of record."""

import re
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any, Literal

import yaml

from ..errors import InputError, unknown_name
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.text import read_text
from .instance import FleetInstance
from .records import (
    MOST_DAYS,
    Depot,
    Destination,
    Passage,
    RecordError,
    Season,
    Source,
    Vessel,
    VesselType,
)

FORMATS = {"yaml": "days, and lists of sources, destinations, depots, types, passages and vessels"}

_LISTS: dict[str, type[Parameters]] = {
    "sources": Source,
    "destinations": Destination,
    "seasons": Season,
    "depots": Depot,
    "types": VesselType,
    "passages": Passage,
    "vessels": Vessel,
}
_RANGES = {"days": range(1, MOST_DAYS + 1), "lag": range(2)}
_NULL = "tag:yaml.org,2002:null"


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["yaml"] | None = parameter(None, "there is only one")


def read(path: Path, _: ReadOptions) -> list[Instance]:
    """Only YAML's structure is used, so that a port called NO is no truth value and 010 is ten."""
    given = _mapping(path, _compose(path), [*_RANGES, *_LISTS])
    if "days" not in given:
        raise InputError(f"{path}: 'days' is missing.")
    values: dict[str, Any] = {}
    for key, allowed in _RANGES.items():
        text = _scalar(path, given[key], key) if key in given else "0"
        if not re.fullmatch(r"\d{1,9}", text) or int(text) not in allowed:
            cause = f"{key} must be a whole number from {allowed[0]} to {allowed[-1]}."
            raise _error(path, given[key], cause)
        values[key] = int(text)
    nodes = {}
    for key, kind in _LISTS.items():
        if key in given and not isinstance(given[key], yaml.SequenceNode):
            raise _error(path, given[key], f"{key} must be a list, with '- ' before each entry.")
        values[key] = []
        for node in given[key].value if key in given else ():
            values[key].append(_record(path, node, kind))
            nodes[id(values[key][-1])] = node
    try:
        return [FleetInstance(**values)]
    except RecordError as error:
        raise _error(path, nodes[id(error.record)], str(error)) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_text(instance: FleetInstance) -> str:
    def entry(record: Parameters) -> dict[str, Any]:
        values = {spec.name: (getattr(record, spec.name), spec.default) for spec in fields(record)}
        return {
            key: int(value) if isinstance(value, float) and value.is_integer() else value
            for key, (value, default) in values.items()
            if value != default
        }

    content: dict[str, Any] = {"days": instance.days, "lag": instance.lag}
    content |= {
        key: [*map(entry, records)] for key in _LISTS if (records := getattr(instance, key))
    }
    return yaml.safe_dump(
        content, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120
    )


def _error(path: Path, node: yaml.Node, cause: str) -> InputError:
    return InputError(f"{path}, line {node.start_mark.line + 1}: {cause}")


def _compose(path: Path) -> yaml.Node:
    text = read_text(path)
    try:
        root: yaml.Node | None = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML ({error.problem}).") from None
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: not valid YAML ({str(error).splitlines()[0]}).") from None
    if root is None:
        raise InputError(f"{path}: the file is empty.")
    return root


def _mapping(path: Path, node: yaml.Node, known: list[str]) -> dict[str, yaml.Node]:
    """Without notes and empty values. Case does not matter in a key, and a blank is an underscore."""
    if not isinstance(node, yaml.MappingNode):
        raise _error(path, node, f"expected 'key: value' with the keys {', '.join(known)}.")
    given: dict[str, yaml.Node] = {}
    for name, value in node.value:
        key = re.sub("[ -]", "_", _scalar(path, name, "a key").lower())
        if key[:3].isdigit():
            raise _error(path, name, "a comma ends a value here. Write 400000 or 400_000, and 2.5.")
        if key not in (*known, "notes"):
            raise _error(path, name, str(unknown_name("key", key[:40], known)))
        if key in given:
            raise _error(path, name, f"'{key}' is given twice.")
        given[key] = value
    return {key: value for key, value in given.items() if key != "notes" and value.tag != _NULL}


def _scalar(path: Path, node: yaml.Node, what: str) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise _error(path, node, f"{what} must be a single value.")
    return str(node.value)


def _record(path: Path, node: yaml.Node, kind: type[Parameters]) -> Parameters:
    given = _mapping(path, node, kind.parameter_names())
    for spec in fields(kind):
        if spec.default is MISSING and spec.name not in given:
            raise _error(path, node, f"'{spec.name}' is missing.")
    values = {key: _scalar(path, value, key) for key, value in given.items()}
    try:
        return kind(**values)
    except InputError as error:
        raise _error(path, given.get(str(error).split()[0], node), str(error)) from None
    except ValueError:
        raise _error(path, node, "a number cannot be read.") from None
