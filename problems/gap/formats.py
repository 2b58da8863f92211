"""Yagiura's files (one problem) and OR-Library's (a count, then that many problems)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..objective import Sense
from ..parameters import Parameters, parameter
from ..published import recognise
from ..reading.number_stream import NumberStream
from ..reading.text import format_rows, read_text, without_title
from .instance import GapInstance

FORMATS = {
    "yagiura": "agents, jobs; costs and resource uses, agent by agent; capacities",
    "orlib": "the number of problems, then each as in yagiura",
}


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["yagiura", "orlib"] | None = parameter(None, "overrules what the content shows")
    sense: Sense | None = parameter(None, "unless given: as published, and otherwise min")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    stream = NumberStream(path, without_title(read_text(path)))
    several = (options.format or _recognise_format(stream)) == "orlib"
    count = stream.take_count("the number of problems") if several else 1
    problems = [_read_problem(stream, f" of problem {k + 1}" * several) for k in range(count)]
    stream.finish()
    instances: list[Instance] = []
    for problem in problems:
        public = recognise(problem)
        sense = options.sense or (public.sense if public else "min")
        instances.append(GapInstance(problem.costs, problem.uses, problem.capacities, sense))
    return instances


def to_text(instance: GapInstance) -> str:
    """The instance in Yagiura's format, which cannot hold the sense."""
    return format_rows([instance.costs.shape, *instance.costs, *instance.uses, instance.capacities])


def _read_problem(stream: NumberStream, which: str) -> GapInstance:
    agents = stream.take_count(f"the number of agents{which}")
    jobs = stream.take_count(f"the number of jobs{which}")
    size = agents * jobs
    stream.require(_length(agents, jobs), f"the {agents} agents and {jobs} jobs{which}")
    costs = stream.take(size, f"the costs{which}")
    uses = stream.take(size, f"the resource uses{which}", whole=True, minimum=0)
    capacities = stream.take(agents, f"the capacities{which}", whole=True, minimum=0)
    try:
        return GapInstance(costs.reshape(agents, jobs), uses.reshape(agents, jobs), capacities)
    except InputError as error:
        raise InputError(f"{stream.path}: {error}") from None


def _length(agents: int, jobs: int) -> int:
    return 2 * agents * jobs + agents


def _recognise_format(stream: NumberStream) -> str:
    """The format whose headers account for every number.

    If both do, or neither (so that the error is in the right format's terms), the first line
    decides: OR-Library's holds only the number of problems.
    """
    as_one, as_several = _fits(stream, 0, 1), _fits(stream, 1, stream.values[0])
    if as_one != as_several:
        return "yagiura" if as_one else "orlib"
    lines = [stream.line_of(index) for index in range(min(3, stream.values.size))]
    if len(lines) == 3 and lines[0] < lines[1] == lines[2]:
        return "orlib"
    if as_one and not lines[0] == lines[1] < lines[2]:
        raise InputError(f"{stream.path}: fits both formats. Set format=yagiura or format=orlib.")
    return "yagiura"


def _fits(stream: NumberStream, position: int, count: float) -> bool:
    while count >= 1 and position + 2 <= stream.values.size:
        header = stream.values[position : position + 2]
        if not (np.isfinite(header).all() and (header >= 1).all()):
            return False
        position += 2 + _length(int(header[0]), int(header[1]))
        count -= 1
    return count == 0 and position == stream.values.size
