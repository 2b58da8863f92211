"""One run, and one solution check, with neither Ray nor MLflow."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ..problems import InputError, Instance, NamedInstance, Parameters, get_family, load_instance
from ..problems.errors import MalformedSolutionError
from ..problems.solution_files import read_solution
from .execution.methods import Method, find_method
from .execution.shipment import pack
from .execution.supervisor import Supervisor
from .results.audit import audit
from .store.limits import Limits, check_seed, parse_limits
from .store.records import Result, RunSpec, instance_fields


def solve(
    instance: NamedInstance | Instance,
    algorithm: str,
    params: Mapping[str, object] | None = None,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    target: float | None = None,
    memory_limit: str | int | None = None,
) -> Result:
    """Run an algorithm once, in a supervised process, exactly as a study would.

    `algorithm` is a name from `boundbench list`, or `FILE.py:FUNCTION`.
    """
    named = (
        NamedInstance("unnamed", "memory", instance) if isinstance(instance, Instance) else instance
    )
    with Supervisor() as supervisor:
        limits = {"time_limit": time_limit, "target": target, "memory_limit": memory_limit}
        return solve_with(supervisor, named, algorithm, params, seed=seed, **limits)


def solve_with(
    supervisor: Supervisor,
    named: NamedInstance,
    algorithm: str,
    params: Mapping[str, object] | None,
    seed: int,
    **limits: Any,
) -> Result:
    method = find_method(algorithm, params or {})
    if refusal := method.algorithm.refusal(named.instance):
        raise InputError(f"{algorithm} cannot be run: {refusal}.")
    values = dict(params or {})
    spec = RunSpec(
        **instance_fields(named),
        **asdict(parse_limits(*map(limits.get, Limits.parameter_names()))),
        algorithm=method.name,
        label=method.label,
        exact=method.exact,
        params=method.resolve(_typed(values, method)),
        code=method.version_on(named),
        seed=check_seed(seed),
    )
    return audit([supervisor.run(spec, pack(named, method.needs_file), method.code)])[0]


def _typed(values: dict[str, object], method: Method) -> dict[str, object]:
    """`--set` gives text, but a function whose parameters do not convert it gets numbers and truth values."""
    kind = method.algorithm.params
    if method.names is not None and issubclass(kind, Parameters):
        return values
    texts = [field.name for field in fields(kind) if field.type in (str, "str")]

    def read(value: object) -> object:
        with suppress(ValueError):
            return json.loads(value) if isinstance(value, str) else value
        return value

    return {key: value if key in texts else read(value) for key, value in values.items()}


def check(file: str | Path, solution: str | Path, problem: str, **options: object) -> float:
    """The value of the solution in a file; raises `InvalidSolutionError` if it is not feasible.

    The solution file holds numbers, JSON, or what a MIP or MaxSAT solver writes. One that is not
    understood raises `InputError`.
    """
    instance, path = load_instance(file, problem, **options).instance, Path(solution).expanduser()
    try:
        return instance.evaluate(read_solution(path, instance, get_family(problem)))
    except MalformedSolutionError as error:
        raise MalformedSolutionError(f"{path}: not a solution of this instance: {error}.") from None
