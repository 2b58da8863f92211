"""One run, and one solution check, with neither Ray nor MLflow."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from ..algorithms import Algorithm
from ..problems import InputError, Instance, NamedInstance, Parameters, get_family, load_instance
from ..problems.errors import MalformedSolutionError
from ..problems.solution_files import read_solution
from .execution.cores import check_threads
from .execution.methods import Method, as_method, name_of
from .execution.shipment import pack
from .execution.supervisor import Supervisor
from .execution.tasks import describe_run
from .execution.users.objects import as_named
from .planning.jobs import sweep_lists
from .results.audit import audit
from .store.limits import Limits, check_seed, parse_limits
from .store.records import Result


def solve(
    instance: NamedInstance | Instance,
    algorithm: str | Algorithm | Callable[..., None],
    params: Mapping[str, object] | None = None,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    target: float | None = None,
    memory_limit: str | int | None = None,
    threads: int = 1,
) -> Result:
    """Run an algorithm once, in a supervised process, exactly as a study would.

    `algorithm` is a name from `boundbench list`, `FILE.py:FUNCTION`, a function or an `Algorithm`.
    """
    limits = parse_limits(time_limit, memory_limit, target, threads)
    check_threads(limits.threads)
    with Supervisor(threads=limits.threads) as supervisor:
        return solve_with(supervisor, instance, algorithm, params, seed, **asdict(limits))


def solve_with(
    supervisor: Supervisor,
    instance: NamedInstance | Instance,
    algorithm: str | Algorithm | Callable[..., None],
    params: Mapping[str, object] | None,
    seed: int,
    **limits: Any,
) -> Result:
    (named,), (method, values) = as_named([(None, instance)]), as_method(algorithm, params or {})
    if method.takes_options and isinstance(values.get("options"), dict):
        values = sweep_lists(method, values)[0]
    spec = describe_run(
        named, method, method.resolve(_typed(values, method)), Limits(**limits), method.label
    )
    if isinstance(spec, str):
        raise InputError(f"{name_of(algorithm)} cannot be run: {spec}.")
    spec = replace(spec, seed=check_seed(seed))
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
