"""What a study is asked to do, whether by a config or by a program."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from ...problems import InputError, NamedInstance
from ...problems.parameters import Parameters, parameter
from ..execution.methods import Method
from ..store.limits import Limits, check_seed
from .scoring import Score

_MOST_SEEDS = 10**6
_URI_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")


@dataclass(frozen=True)
class Setup(Parameters):
    """Where a study runs and is stored: what all jobs of a command share."""

    study: str = ""
    workers: int | None = parameter(None, "runs at a time", minimum=1)
    redo_older: bool = False
    reuse_finished: bool = False
    dry_run: bool = False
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

    method: Method
    label: str | None
    params: dict[str, Any]
    seeds: list[int]
    limits: Limits
    instances: list[NamedInstance]
    via_model: bool
    """Whether an algorithm of one family also takes others, through their MIP models."""
    tuned_on: frozenset[str] = frozenset()
    """The fingerprints of the instances on which its parameters were tuned."""


def parse_seeds(seeds: object) -> list[int]:
    if isinstance(seeds, list | tuple | range | np.ndarray) and len(seeds):
        return [check_seed(seed) for seed in seeds]
    if type(seeds) is int and 1 <= seeds <= _MOST_SEEDS:
        return list(range(seeds))
    raise InputError(f"seeds must be a count from 1 to {_MOST_SEEDS:,} or a list, not '{seeds}'.")


def sweep_lists(method: Method, values: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A setting for each choice from the values that are lists. A solver's options get flat keys."""
    flat = {k: v for k, v in values.items() if k not in method.selection}
    while method.takes_options and (
        nested := [k for k, v in flat.items() if k.startswith("options") and isinstance(v, dict)]
    ):
        flat |= {f"{nested[0]}.{name}": value for name, value in flat.pop(nested[0]).items()}
    choices = [value if isinstance(value, list) and value else [value] for value in flat.values()]
    return [dict(zip(flat, chosen, strict=True)) for chosen in product(*choices)]
