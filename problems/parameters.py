"""Frozen dataclasses of settings that check their own types and ranges."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Self, TypeVar, Union, get_args, get_origin, get_type_hints

from .errors import InputError, unknown_name

T = TypeVar("T")

NativeOptions = dict[str, Any]
"""The type of a field `options`, which users set and studies store as keys `options.NAME`."""

_OPTIONS = "options"
_KINDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}
_type_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def parameter(
    default: T, description: str, *, minimum: float | None = None, maximum: float | None = None
) -> T:
    """Declare a field of a `Parameters` class, with its help text and inclusive range."""
    metadata = {"description": description, "minimum": minimum, "maximum": maximum}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Parameters:
    """Base of every set of parameters: an algorithm's, a generator's or a file reader's.

    Fields may be `bool`, `int`, `float`, `str` or a `Literal`, each optionally `| None`. Values are
    converted to the declared type, so `5`, `5.0` and `"5"` name the same run.
    """

    def __post_init__(self) -> None:
        hints = _type_hints(type(self))
        for spec in fields(self):
            value = _convert(spec.name, getattr(self, spec.name), hints[spec.name])
            low, high = spec.metadata.get("minimum"), spec.metadata.get("maximum")
            if value is not None and low is not None and value < low:
                raise InputError(f"{spec.name} must be at least {low}, not {value}.")
            if value is not None and high is not None and value > high:
                raise InputError(f"{spec.name} must be at most {high}, not {value}.")
            object.__setattr__(self, spec.name, value)

    def as_mapping(self) -> dict[str, Any]:
        """The values as they are stored, and as `from_mapping` takes them."""
        values = {spec.name: getattr(self, spec.name) for spec in fields(self)}
        if self._has_options():
            options = values.pop(_OPTIONS)
            values |= {f"{_OPTIONS}.{name}": value for name, value in options.items()}
        return values

    @classmethod
    def _has_options(cls) -> bool:
        return bool(_type_hints(cls).get(_OPTIONS) == NativeOptions)

    @classmethod
    def parameter_names(cls) -> list[str]:
        """The names of the parameters, in the order of their declaration."""
        return [spec.name for spec in fields(cls)]

    @classmethod
    def from_mapping(cls, values: Mapping[str, object], owner: str) -> Self:
        """Build from a user's values; `owner` says in messages whose parameters they are."""
        if cls._has_options():
            native = {name: values[name] for name in values if name.startswith(f"{_OPTIONS}.")}
            values = {name: values[name] for name in values if name not in native}
            given = values.get(_OPTIONS) or {}
            if isinstance(given, Mapping):
                flat = {name.partition(".")[2]: value for name, value in native.items()}
                values = {**values, _OPTIONS: {**given, **flat}}
        for name in values:
            if name not in cls.parameter_names():
                raise unknown_name(f"{owner} parameter", name, cls.parameter_names())
        try:
            return cls(**values)
        except InputError as error:
            raise InputError(f"{owner}: {error}") from None

    @classmethod
    def describe_parameters(cls) -> list[tuple[str, object, str]]:
        """Each parameter's name, default and description, with its choices if it has some."""
        rows: list[tuple[str, object, str]] = []
        for spec in fields(cls):
            choices = _choices(_without_none(_type_hints(cls)[spec.name]))
            text = spec.metadata.get("description", "")
            default = None if spec.name == _OPTIONS and cls._has_options() else spec.default
            rows.append((spec.name, default, f"{text} ({choices})" if choices else text))
        return rows


def is_whole_number(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _without_none(hint: Any) -> Any:
    if get_origin(hint) in (Union, UnionType):
        return next(kind for kind in get_args(hint) if kind is not NoneType)
    return hint


def _choices(hint: Any) -> str:
    return " | ".join(get_args(hint)) if get_origin(hint) is Literal else ""


def _convert(name: str, value: Any, hint: Any) -> Any:
    if hint == NativeOptions:
        if not isinstance(value, Mapping):
            raise InputError(f"Set each of the {name} as {name}.NAME=VALUE, not as '{value}'.")
        return dict(sorted(_flat_options(value).items()))
    kind = _without_none(hint)
    if kind is not hint and (value is None or value == "null"):
        return None
    if get_origin(kind) is Literal:
        if str(value).lower() not in get_args(kind):
            raise InputError(f"{name} must be one of {_choices(kind)}, not '{value}'.")
        return str(value).lower()
    if kind is bool and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    if kind is str and isinstance(value, str):
        return value
    if kind in (int, float) and (number := _as_number(value)) is not None:
        if kind is float:
            return float(number)
        if number == int(number):
            return int(number)
    raise InputError(f"{name} must be {_KINDS[kind]}, not '{value}'.")


def _flat_options(options: Mapping[Any, Any], prefix: str = "") -> NativeOptions:
    """Their types are the solver's to know, so each value takes the plainest that it can."""
    flat: NativeOptions = {}
    for key, value in options.items():
        name = f"{prefix}{key}"
        if isinstance(value, Mapping):
            flat |= _flat_options(value, f"{name}.")
        elif str(value).lower() in ("true", "false"):
            flat[name] = str(value).lower() == "true"
        elif (number := _as_number(value)) is not None:
            flat[name] = int(number) if number == int(number) and abs(number) < 2**63 else number
        elif isinstance(value, str | float):
            flat[name] = str(value)
        else:
            raise InputError(f"{_OPTIONS}.{name} must be a number, text, true or false.")
    return flat


def _as_number(value: object) -> float | None:
    if isinstance(value, str):
        try:
            value = int(value) if value.isdigit() else float(value)
        except ValueError:
            return None
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None
