"""The limits of a run, checked and brought to one spelling."""

import re
from dataclasses import dataclass
from typing import Any

from ...problems import InputError
from ...problems.parameters import Parameters, is_whole_number, parameter
from ...problems.sources import MAX_SEED

_SMALLEST_MEMORY = 200 * 10**6


@dataclass(frozen=True)
class Limits(Parameters):
    time_limit: float = parameter(10.0, "seconds", minimum=0.001, maximum=10**8)
    memory_limit: int | None = parameter(None, "bytes")
    target: float | None = parameter(None, "stop at a solution this good")
    threads: int = parameter(1, "cores for each run", minimum=1, maximum=4096)


def parse_limits(time_limit: Any, memory_limit: Any, target: Any, threads: Any = 1) -> Limits:
    return Limits(time_limit, _parse_memory(memory_limit), target, threads)


def check_seed(seed: Any) -> int:
    if not is_whole_number(seed) or not 0 <= seed <= MAX_SEED:
        raise InputError(f"A seed must be a whole number from 0 to {MAX_SEED}, not '{seed}'.")
    return int(seed)


def _parse_memory(size: object) -> int | None:
    if size is None:
        return None
    match = re.fullmatch(r"(\d+\.?\d*)\s*(?:([kmgt])(i?))?b?", str(size).strip().lower())
    if not match:
        raise InputError(f"memory_limit must be a size such as 2GB or 512MiB, not '{size}'.")
    number, prefix, binary = match.groups()
    amount = int(float(number) * (1024 if binary else 1000) ** " kmgt".index(prefix or " "))
    if amount < _SMALLEST_MEMORY:
        raise InputError(
            f"memory_limit={size} is {amount:,} bytes. It includes the interpreter, so it must be "
            "at least 200MB."
        )
    return amount
