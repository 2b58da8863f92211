"""One run, and one solution check, with neither Ray nor MLflow."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..algorithms import get_algorithm
from ..problems import InputError, Instance, NamedInstance, load_instance
from ..problems.number_stream import NumberStream
from ..problems.text import read_text
from .audit import audit
from .limits import check_seed, parse_limits
from .records import Result, RunSpec, instance_fields
from .supervisor import Supervisor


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
    """Run an algorithm once, in a supervised process, exactly as a study would."""
    if isinstance(instance, Instance):
        instance = NamedInstance("unnamed", "memory", instance)
    with Supervisor() as supervisor:
        supervisor.start()
        method = get_algorithm(algorithm)
        if not method.fits(instance.instance.problem):
            raise InputError(f"{algorithm} does not solve {instance.instance.problem} problems.")
        spec = RunSpec(
            **instance_fields(instance),
            **asdict(parse_limits(time_limit, memory_limit, target)),
            algorithm=algorithm,
            params=asdict(method.params.from_mapping(params or {}, algorithm)),
            seed=check_seed(seed),
        )
        return audit([supervisor.run(spec, instance.instance)])[0]


def check(file: str | Path, solution: str | Path, problem: str, **options: object) -> float:
    """The value of the solution in a file; raises `InvalidSolutionError` if it is not feasible.

    The solution file holds numbers, a JSON list, or the output of `boundbench solve --json`.
    """
    instance = load_instance(file, problem, **options).instance
    return instance.evaluate(_read_solution(Path(solution).expanduser()))


def _read_solution(path: Path) -> list[float]:
    text = read_text(path)
    if not text.lstrip().startswith(("{", "[")):
        stream = NumberStream(path, text.replace(",", " ").replace(";", " "))
        return list(np.asarray(stream.take(stream.values.size, "the solution")))
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    solution = content.get("solution") if isinstance(content, dict) else content
    if not isinstance(solution, list):
        raise InputError(f"{path}: there is no list under 'solution'.")
    return solution
