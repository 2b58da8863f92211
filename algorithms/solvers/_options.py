"""The parameters that all outside solvers have, and their native options."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...problems.errors import InputError, near_matches
from ...problems.parameters import NativeOptions, Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class SolverParams(Parameters):
    permute: bool = parameter(False, "whether the seed permutes the rows and columns")
    options: NativeOptions = field(
        default_factory=dict,
        hash=False,
        metadata={"description": "the solver's own options, each as options.NAME=VALUE"},
    )


def spelled(solver: str, options: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The options under the solver's own spelling of their names, in any case, with dots or slashes."""
    names = {_plain(name): name for name in known}
    for name in options:
        if _plain(name) not in names:
            longer = [own for key, own in names.items() if key.startswith(_plain(name))]
            match = "' or '".join(longer[:3] or near_matches(name, names.values()))
            hint = f" Did you mean '{match}'?" if match else ""
            raise InputError(f"Unknown {solver} option '{name}'.{hint}")
    result = {names[_plain(name)]: value for name, value in options.items()}
    if len(result) < len(options):
        raise InputError(f"One {solver} option is set twice, among {', '.join(options)}.")
    return result


def _plain(name: str) -> str:
    return name.lower().replace("/", ".")


def typed(
    solver: str, name: str, value: Any, kind: type, limits: tuple[float, float] | None = None
) -> Any:
    """The value as the option's type. Solvers would round or clip it without a word."""
    if kind is str:
        # YAML reads on and off as truth values.
        return ("on" if value else "off") if isinstance(value, bool) else str(value)
    if kind is bool:
        if value not in (0, 1):
            raise bad_value(solver, name, value, "It must be true or false.")
        return bool(value)
    if kind is float and value in ("inf", "-inf"):
        value = float(value)
    if isinstance(value, str) or (kind is int and isinstance(value, float)):
        wanted = "a whole number" if kind is int else "a number"
        raise bad_value(solver, name, value, f"It must be {wanted}.")
    if limits and not limits[0] <= value <= limits[1]:
        raise bad_value(solver, name, value, f"It must be from {limits[0]:g} to {limits[1]:g}.")
    return kind(value)


def bad_value(solver: str, name: str, value: Any, reason: str = "") -> InputError:
    return InputError(f"{solver} refuses the option {name}={value}. {reason}".strip())
