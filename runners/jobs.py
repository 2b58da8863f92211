"""A Hydra job's config, checked: where it runs and is stored, and what it asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any
from urllib.parse import urlsplit

from ..problems import InputError
from ..problems.errors import unknown_name
from ..problems.parameters import Parameters, parameter
from .limits import Limits, check_seed, parse_limits
from .methods import Method, find_method
from .scoring import Score

Config = dict[str, Any]

_MOST_SEEDS = 10**6
_URI_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")
_JOB_KEYS = (
    "algorithm",
    "instances",
    "problem",
    "files",
    "seeds",
    "via_model",
    *Limits.parameter_names(),
)
_SETUP_KEYS = ("study", "workers", "redo_older", "report", "score", "ray", "mlflow")


@dataclass(frozen=True)
class Setup(Parameters):
    """The keys that all jobs of a sweep share."""

    study: str = ""
    workers: int | None = parameter(None, "runs at a time", minimum=1)
    redo_older: bool = False
    report: bool = True
    score: Score = "primal_integral"
    ray_address: str | None = None
    mlflow_enabled: bool = True
    mlflow_uri: str | None = None

    def __post_init__(self) -> None:
        if not self.study:
            raise InputError("study must name a folder.")
        super().__post_init__()
        if self.mlflow_uri and urlsplit(self.mlflow_uri).scheme.split("+")[0] not in _URI_SCHEMES:
            raise InputError("mlflow.uri must be a server (http://HOST:PORT) or a database URI.")


@dataclass(frozen=True)
class Job:
    """One algorithm with one setting, on some instances and seeds."""

    config: int
    """Which of the batch's configs it comes from."""
    method: Method
    label: str | None
    params: dict[str, Any]
    seeds: list[int]
    limits: Limits
    problem: str | None
    files: list[str]
    sets: list[Config]
    read_options: Config
    via_model: bool
    """Whether an algorithm of one family also takes others, through their MIP models."""


def parse_setup(configs: Sequence[Config]) -> Setup:
    first = configs[0]
    for key in _SETUP_KEYS:
        if any(config.get(key) != first.get(key) for config in configs):
            raise InputError(f"'{key}' cannot be swept: all runs of a command share it.")
    nested = {"ray": ["address"], "mlflow": ["enabled", "uri"]}
    values = {key: first.get(key) for key in _SETUP_KEYS if key not in nested}
    for key, inner in nested.items():
        if not isinstance(first.get(key), dict) or set(first[key]) != set(inner):
            known = " and ".join(f"'{key}.{name}'" for name in inner)
            raise InputError(f"'{key}' holds only {known}.")
        values |= {f"{key}_{name}": first[key][name] for name in inner}
    return Setup.from_mapping(values, "config")


def parse_jobs(configs: Sequence[Config], notices: list[str]) -> list[Job]:
    """A parameter goes to those algorithms of the sweep that have it. At least one must."""
    if len({c["seeds"] for c in configs if isinstance(c.get("seeds"), int)}) > 1:
        raise InputError("seeds=N is a count and cannot be swept. Name seeds as seeds=[1,2,3].")
    choices = [_algorithm_choice(config) for config in configs]
    found: dict[str, Method] = {}
    methods = []
    for name, _, values in choices:
        which = repr([name, values.get("function"), values.get("command")])
        methods.append(found.get(which) or found.setdefault(which, find_method(name, values)))
    takes_any = any(method.names is None for method in methods)
    anywhere = {key for method in methods for key in [*(method.names or ()), *method.selection]}
    jobs = []
    for index, (method, (_, label, values)) in enumerate(zip(methods, choices, strict=True)):
        label, own = label or method.label, {}
        for key, value in values.items():
            selects_another = key in anywhere and key in ("function", "command")
            if key in method.selection:
                continue
            if key in (method.names or ()) or (method.names is None and not selects_another):
                own[key] = value
            elif key not in anywhere and not takes_any:
                owners = dict.fromkeys(each.label or each.name for each in methods)
                raise unknown_name(f"{' or '.join(owners)} parameter", key, anywhere)
            elif not selects_another:
                notices.append(
                    f"{label or method.name} has no parameter '{key}', and runs without it."
                )
        # A list sweeps a parameter within one config, without crossing it with the other configs.
        options = [
            value if isinstance(value, list) and value else [value] for value in own.values()
        ]
        for chosen in product(*options):
            params = method.resolve(dict(zip(own, chosen, strict=True)))
            jobs.append(_parse_job(configs[index], index, method, label, params))
    return jobs


def known_keys() -> list[str]:
    return [*_JOB_KEYS, *_SETUP_KEYS]


def as_list(value: object) -> list[str]:
    values = [] if value is None else value if isinstance(value, list) else [value]
    return [str(each) for each in values]


def _algorithm_choice(config: Config) -> tuple[str, str | None, Config]:
    values = config.get("algorithm")
    if not isinstance(values, dict) or "name" not in values:
        raise InputError(
            "Choose an algorithm (algorithm=highs) or an experiment (experiment=quickstart). "
            "A config of your own needs a 'name'. 'boundbench list' shows them all."
        )
    values = dict(values)
    label = values.pop("label", None)
    return str(values.pop("name")), None if label is None else str(label), values


def _parse_job(
    config: Config, index: int, method: Method, label: str | None, params: Config
) -> Job:
    instances = config.get("instances") or {"sets": []}
    sets = instances.get("sets") if isinstance(instances, dict) else None
    if not isinstance(sets, list) or not all(isinstance(each, dict) for each in sets):
        raise InputError("An instances config must hold 'sets', a list of mappings.")
    if not isinstance(via_model := config.get("via_model"), bool):
        raise InputError(f"via_model must be true or false, not '{via_model}'.")
    return Job(
        config=index,
        method=method,
        label=label,
        params=params,
        seeds=_parse_seeds(config.get("seeds")),
        limits=parse_limits(*(config.get(name) for name in Limits.parameter_names())),
        problem=None if config.get("problem") is None else str(config["problem"]),
        files=as_list(config.get("files")),
        sets=sets,
        via_model=via_model,
        # Any other key is for the family's reader, which refuses those that it does not know.
        read_options={k: v for k, v in config.items() if k not in known_keys() and v is not None},
    )


def _parse_seeds(seeds: object) -> list[int]:
    if isinstance(seeds, list) and seeds:
        return [check_seed(seed) for seed in seeds]
    if type(seeds) is int and 1 <= seeds <= _MOST_SEEDS:
        return list(range(seeds))
    raise InputError(f"seeds must be a count from 1 to {_MOST_SEEDS:,} or a list, not '{seeds}'.")
