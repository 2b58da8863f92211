"""From an algorithm's name and settings to what runs: one built in, a user's function, or a program."""

import hashlib
import importlib.util
import inspect
import typing
from collections.abc import Mapping
from dataclasses import asdict, dataclass, is_dataclass, replace
from pathlib import Path
from typing import Any

from ...algorithms import Algorithm, Parameters, algorithm_names, get_algorithm
from ...problems import InputError, NamedInstance
from ...problems.errors import unknown_name
from ...problems.sources import source_of
from ...problems.user_code import Code, entry_points, find_code, load_object
from . import program
from .free_params import FreeParams

PYTHON, COMMAND = "python", "command"


@dataclass(frozen=True)
class Method:
    """An algorithm with what selects it, apart from its own parameters."""

    name: str
    algorithm: Algorithm
    selection: dict[str, Any]
    """The `function` or the `command`, which is stored among the parameters."""
    names: list[str] | None
    """Its own parameters, or `None` if it takes any."""
    label: str | None = None
    code: Code | None = None
    version: str | None = None
    """A fingerprint of the user's code."""

    def resolve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters as they are stored: checked, and with their defaults."""
        own = {key: value for key, value in values.items() if key not in self.selection}
        if self.name == COMMAND:
            program.check_settings(self.names or [], own)
        return self.selection | (asdict(self.build(own)) if self._is_typed else own)

    def build(self, values: Mapping[str, Any]) -> Any:
        """What `solve` is given."""
        own = {key: value for key, value in values.items() if key not in self.selection}
        kind = self.algorithm.params
        if not self._is_typed:
            return FreeParams(own)
        if issubclass(kind, Parameters):
            return kind.from_mapping(own, self.label or self.name)
        for key in own.keys() - set(self.names or ()):
            raise unknown_name(f"{self.label} parameter", key, self.names or ())
        try:
            return kind(**own)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.label}: {error}") from None

    def version_on(self, named: NamedInstance) -> str | None:
        """The fingerprint of all the user's code in a run: the algorithm's, and then the family's."""
        source = source_of(named)
        family = source.code.digest if source and source.code else None
        return " ".join(filter(None, [self.version, family])) or None

    @property
    def exact(self) -> bool | None:
        """`None` for a user's algorithm that does not say that it is."""
        return self.algorithm.exact or (False if self.name in algorithm_names() else None)

    @property
    def needs_file(self) -> bool:
        return "instance" in program.placeholders(self.selection.get("command", ()))

    @property
    def defaults(self) -> dict[str, Any]:
        return asdict(self.algorithm.params()) if self.name in algorithm_names() else {}

    @property
    def _is_typed(self) -> bool:
        return self.names is not None and self.name != COMMAND


def method_names() -> list[str]:
    return [*algorithm_names(), PYTHON, COMMAND, *entry_points("algorithms")]


def find_method(name: str, values: Mapping[str, Any], code: Code | None = None) -> Method:
    """A worker passes the `code` that the driver has read. `file.py:NAME` as a name is short for `python`."""
    if name in algorithm_names():
        algorithm = get_algorithm(name)
        if algorithm.extra and importlib.util.find_spec(algorithm.extra[1]) is None:
            raise InputError(
                f"{name} needs an optional extra. In boundbench's folder: pip "
                f"install '.[{algorithm.extra[0]}]'"
            )
        return Method(name, algorithm, {}, algorithm.params.parameter_names())
    if name == COMMAND:
        return _command(values, code)
    if name == PYTHON or ":" in name:
        function = values.get("function") if name == PYTHON else name
        if not isinstance(function, str):
            raise InputError("algorithm=python needs algorithm.function=FILE.py:NAME.")
        method = _function(function, code or find_code(function))
        return replace(method, selection={"function": function}, label=Path(function).name)
    registered = entry_points("algorithms")
    if name not in registered:
        raise unknown_name("algorithm", name, method_names())
    return replace(_function(registered[name], None), name=name)


def _function(reference: str, code: Code | None) -> Method:
    found = load_object(reference, code)
    algorithm = found if isinstance(found, Algorithm) else _describe(reference, found)
    declared = isinstance(found, Algorithm) or algorithm.params is not Parameters
    names = list(algorithm.params.__dataclass_fields__) if declared else None
    version = code.digest if code else _digest_of_source(algorithm)
    return Method(PYTHON, algorithm, {}, names, code=code, version=version)


def _describe(reference: str, function: Any) -> Algorithm:
    """A plain function. If its `params` is annotated with a dataclass, that declares its parameters."""
    try:
        second = list(inspect.signature(function).bind(0, 0, 0).arguments)[1:2]
    except (TypeError, ValueError):
        raise InputError(
            f"'{reference}' must be a function of (instance, params, run), or an Algorithm."
        ) from None
    annotation = getattr(function, "__annotations__", {}).get(second[0]) if second else None
    if isinstance(annotation, str):
        annotation = getattr(function, "__globals__", {}).get(annotation)
    declared = isinstance(annotation, type) and is_dataclass(annotation)
    return Algorithm(
        solve=function, params=typing.cast(type[Parameters], annotation if declared else Parameters)
    )


def _digest_of_source(algorithm: Algorithm) -> str | None:
    file = getattr(inspect.getmodule(algorithm.solve), "__file__", None)
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16] if file else None


def _command(values: Mapping[str, Any], code: Code | None) -> Method:
    arguments = program.parse_command(values.get("command"))
    code, version = (code, None) if code else program.read_program(arguments)
    algorithm = Algorithm(
        solve=program.run_program, objection=lambda i: program.objection(arguments, i)
    )
    names = sorted(program.placeholders(arguments) - set(program.PLACEHOLDERS))
    return Method(
        COMMAND, algorithm, {"command": arguments}, names, program.label(arguments), code, version
    )
