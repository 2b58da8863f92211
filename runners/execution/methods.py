"""From an algorithm's name and settings to what runs: one built in, a user's function, or a program."""

import hashlib
import importlib.util
import inspect
import json
import re
import typing
from collections.abc import Mapping
from dataclasses import asdict, dataclass, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from packaging.version import Version

from ...algorithms import Algorithm, Parameters, algorithm_names, get_algorithm, parameter
from ...problems import InputError, Instance, NamedInstance
from ...problems.errors import unknown_name
from ...problems.formulations import with_formulation
from ...problems.sources import source_of
from ...problems.user_code import Code, entry_points, find_code, load_object
from . import program
from .libraries import solver_packages
from .users.digests import Digest
from .users.free_params import FreeParams
from .users.objects import PREFIX, live_code

PYTHON, COMMAND = "python", "command"


@dataclass(frozen=True)
class _Offered(Parameters):
    formulation: str | None = None
    start: str | None = None
    start_share: float = parameter(0.1, "of the time limit", minimum=0, maximum=1)

    def stored(self) -> dict[str, Any]:
        values = self.as_mapping() | ({} if self.start else {"start_share": None})
        return {key: value for key, value in values.items() if value is not None}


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
    start: "Method | None" = None
    """The heuristic that `algorithm.start` runs first."""

    def takes(self, key: str) -> bool:
        """Whether it declares this parameter, or the platform offers it."""
        return key in self.known_keys or (key.startswith("options.") and self.takes_options)

    @property
    def known_keys(self) -> list[str]:
        return [*(self.names or ()), *self._offered]

    @property
    def takes_options(self) -> bool:
        return self.name in algorithm_names() and "options" in (self.names or ())

    @property
    def _offered(self) -> list[str]:
        """The parameters that the platform acts on. They are stored only where they are set."""
        keys = ["formulation"] * self.algorithm.uses_a_model
        keys += ["start", "start_share"] * self.algorithm.takes_a_start
        return [key for key in keys if key not in (self.names or ())]

    def formulated(self, instance: Instance, values: Mapping[str, Any]) -> Instance:
        name = values.get("formulation") if "formulation" in self._offered else None
        return instance if name is None else with_formulation(instance, name)

    def refusal(self, instance: Instance, values: Mapping[str, Any]) -> str | None:
        """Why it is not run on this instance, if it is not."""
        if self.algorithm.fits(instance.problem):
            instance = self.formulated(instance, values)
        if self.start and (refusal := self.start.algorithm.refusal(instance)):
            return f"its start {values['start']} cannot be run: {refusal}"
        return self.algorithm.refusal(instance)

    def resolve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters as they are stored: checked, and with their defaults."""
        own = self._own(values)
        if self.name == COMMAND:
            program.check_settings(self.names or [], own)
        elif self._is_typed:
            self.algorithm.check_params(built := self.build(own))
            own = built.as_mapping() if isinstance(built, Parameters) else asdict(built)
        try:
            own = {k: v.item() if isinstance(v, np.generic) else v for k, v in own.items()}
            json.dumps(own, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.label}: parameters must be finite numbers, text, or lists and dicts of those "
                f"({error}). A closure can hold anything else."
            ) from None
        offered = _Offered.from_mapping(
            {k: values[k] for k in self._offered if k in values}, self.label or self.name
        )
        return self.selection | own | offered.stored()

    def _own(self, values: Mapping[str, Any]) -> dict[str, Any]:
        apart = [*self.selection, *self._offered]
        return {key: value for key, value in values.items() if key not in apart}

    def build(self, values: Mapping[str, Any]) -> Any:
        """What `solve` is given."""
        own = self._own(values)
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
    def built_ins(self) -> list[str]:
        """The names of the built-in algorithms among it and its start."""
        return [each.name for each in (self, self.start) if each and each.name in algorithm_names()]

    @property
    def revision(self) -> str | None:
        """The version of boundbench in which the course of any of them last changed."""
        return max(
            (get_algorithm(name).revision for name in self.built_ins), key=Version, default=None
        )

    @property
    def solver_packages(self) -> list[str]:
        """The packages of the outside solvers that they run."""
        return [package for name in self.built_ins for package in solver_packages(name)]

    @property
    def decomposes(self) -> bool:
        """Whether it, or its start, uses the instance's decomposition."""
        return self.algorithm.uses_a_decomposition or bool(self.start and self.start.decomposes)

    @property
    def needs_file(self) -> bool:
        return "instance" in program.placeholders(self.selection.get("command", ()))

    @property
    def defaults(self) -> dict[str, Any]:
        return self.algorithm.params().as_mapping() if self.name in algorithm_names() else {}

    @property
    def _is_typed(self) -> bool:
        return self.names is not None and self.name != COMMAND


def method_names() -> list[str]:
    return [*algorithm_names(), PYTHON, COMMAND, *entry_points("algorithms")]


def find_method(name: str, values: Mapping[str, Any], code: Code | None = None) -> Method:
    """A worker passes the `code` that the driver has read. `file.py:NAME` as a name is short for `python`."""
    method = _find(name, values, code)
    start = values.get("start") if "start" in method._offered else None
    if not names_a_method(start):
        return method
    first = _find(str(start), {}, None if method.code else code)
    if first.version and method.version:
        raise InputError(
            f"Your own algorithm can start only from a built-in one, not from {start}."
        )
    first.resolve({})
    return replace(
        method, start=first, code=method.code or first.code, version=method.version or first.version
    )


def names_a_method(value: object) -> bool:
    return isinstance(value, str) and value != "null"


def as_method(
    algorithm: Any, values: Mapping[str, Any], label: str | None = None, by_label: bool = False
) -> tuple[Method, dict[str, Any]]:
    """From a name, a function or an `Algorithm`; and the values with any such object as a reference."""
    values, code = dict(values), None
    if isinstance(algorithm, str):
        if callable(start := values.get("start")) or isinstance(start, Algorithm):
            name = name_of(start)
            if not _is_plain(start):
                name += "-" + Digest(start).text[:6]
            values["start"], code = PREFIX + name, live_code(start, name)
        return find_method(algorithm, values, code), values
    function = algorithm.solve if isinstance(algorithm, Algorithm) else algorithm
    if not callable(function):
        raise InputError(
            f"An algorithm must be a name, a function or an Algorithm, not {algorithm!r}."
        )
    is_plain = _is_plain(algorithm) and not by_label
    name = re.sub(r"[:/]", "_", name_of(algorithm) if is_plain or not label else label)
    method = find_method(PREFIX + name, values, live_code(algorithm, name))
    return replace(method, label=name), values


def _is_plain(algorithm: Any) -> bool:
    """Whether its name tells it from others. The closures of one function share theirs."""
    function = algorithm.solve if isinstance(algorithm, Algorithm) else algorithm
    return str(getattr(function, "__qualname__", "<")).isidentifier()


def name_of(algorithm: Any) -> str:
    function = algorithm.solve if isinstance(algorithm, Algorithm) else algorithm
    function = getattr(function, "func", function)
    return (
        function
        if isinstance(function, str)
        else getattr(function, "__name__", type(function).__name__)
    )


def _find(name: str, values: Mapping[str, Any], code: Code | None) -> Method:
    if name in algorithm_names():
        algorithm = get_algorithm(name)
        if algorithm.extra and importlib.util.find_spec(algorithm.extra[1]) is None:
            raise InputError(
                f"{name} needs an optional extra. In boundbench's folder: pip "
                f"install '.[{algorithm.extra[0]}]'"
            )
        if "/" in name:
            _check_numba(name)
        return Method(name, algorithm, {}, algorithm.params.parameter_names())
    if name == COMMAND:
        return _command(values, code)
    if name == PYTHON or ":" in name:
        function = values.get("function") if name == PYTHON else name
        if not isinstance(function, str):
            raise InputError("algorithm=python needs algorithm.function=FILE.py:NAME.")
        if function.startswith(PREFIX) and code is None:
            raise InputError(
                f"'{function}' was an object of a Python program, and only that can run it."
            )
        method = _function(function, code or find_code(function))
        return replace(method, selection={"function": function}, label=Path(function).name)
    registered = entry_points("algorithms")
    if name not in registered:
        raise unknown_name("algorithm", name, method_names())
    return replace(_function(registered[name], None), name=name)


def _check_numba(name: str) -> None:
    """For a family's algorithm. The outside solvers do without."""
    from ...algorithms.common.compiled.backend import FAULT

    if FAULT:
        raise InputError(
            f"{name} needs numba, which does not work here ({FAULT[:300]}). Installing boundbench "
            "again brings a version that does."
        )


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
        solve=program.run_program,
        objection=lambda i: program.objection(arguments, i),
        uses_a_model=program.uses_a_model(arguments),
    )
    names = sorted(program.placeholders(arguments) - set(program.PLACEHOLDERS))
    return Method(
        COMMAND, algorithm, {"command": arguments}, names, program.label(arguments), code, version
    )
