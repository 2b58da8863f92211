"""What a run is, and what came of it. The journal stores these fields under these names."""

import hashlib
import json
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

from ...problems import NamedInstance, Objective
from ...problems.objective import Sense
from ...problems.sources import set_of, size_of, source_of

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
SETTLED = ("optimal", "infeasible", "unbounded")
Ending = Literal[
    "finished", "target", "time_limit", "killed", "out_of_memory", "crashed", "invalid"
]
Trace = list[tuple[float, float]]
"""(seconds, value) at each improvement of a bound."""

_LEAST_WAIT, _MOST_WAITING = 0.005, 0.1
"""A run is disturbed if it has waited for more than these seconds, and more than this share of its time."""
_SHORTEST_JUDGED, _LEAST_CPU_SHARE = 0.5, 0.8
"""Where its waiting was not measured, a run that is longer is disturbed if it had less of a core."""
_KEY_ENCODER = json.JSONEncoder(sort_keys=True)


class _Slotted:
    """Slots take a quarter of a dictionary's memory, and a study may hold a million results."""

    __slots__ = ("__weakref__",)

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        """For `vars`."""
        return {each.name: getattr(self, each.name) for each in fields(self)}  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True, slots=True)
class RunSpec(_Slotted):
    """One algorithm on one instance, with one seed and one set of limits."""

    problem: str
    instance: str
    origin: str
    fingerprint: str
    sense: Sense
    integral: bool
    reference: float | None
    reference_status: str | None
    reference_source: str | None
    reference_error: float | None = None
    """By how much the reference's printed digits may be off, if that is known."""
    family: str | None = None
    """The user's `Family` object, as `FILE.py:NAME`. Several may serve one problem."""
    instance_set: str | None = None
    """The name of the set that the instance was chosen with."""
    instance_size: int | None = None
    """The number of entries in the largest array of the instance's data."""
    decomposition: str | None = None
    """A fingerprint of the blocks that came with the instance, if the algorithm uses them."""
    algorithm: str
    label: str | None = None
    exact: bool | None = None
    """Whether the algorithm is an exact method, if that is known."""
    tuned: bool = False
    """Whether the algorithm's parameters were tuned on this instance."""
    params: dict[str, Any]
    code: str | None = None
    """A fingerprint of the user's own algorithm and family, if there are any."""
    seed: int
    time_limit: float
    memory_limit: int | None = None
    target: float | None = None
    threads: int = 1

    @property
    def objective(self) -> Objective:
        return Objective(self.sense, self.integral)

    def compute_key(self, seed: int | None = None) -> str:
        """Equal for runs that do the same work: names and labels have no part in it."""
        what = [
            self.fingerprint,
            self.sense,
            self.algorithm,
            self.params,
            self.seed if seed is None else seed,
        ]
        limits = [self.time_limit, self.memory_limit, self.target]
        # What came after the first format counts only where it is used, so that old keys hold.
        later: list[object] = [{"family": self.family}] if self.family else []
        later += [{"threads": self.threads}] if self.threads > 1 else []
        later += [{"decomposition": self.decomposition}] if self.decomposition else []
        return hashlib.sha256(_KEY_ENCODER.encode(what + limits + later).encode()).hexdigest()[:24]

    @property
    def title(self) -> str:
        return f"{self.label or self.algorithm} on {self.instance}, seed {self.seed}"


@dataclass(frozen=True, kw_only=True, slots=True)
class Result(RunSpec):
    """A run with the referee's verdict. Values are in the instance's own sense and units."""

    id: str
    key: str
    """Shared by all attempts at one run."""
    launch: str | None = None
    """The id of the journal entry for the command that started the run."""
    status: Status
    ending: Ending
    primal: float | None
    dual: float | None
    gap: float | None
    unverified: float | None = None
    """A value better than `primal` that a program announced without a solution. It counts for nothing."""
    unread: list[str] = field(default_factory=list)
    """The parameters that were set for a function that declares none, and that it never read."""
    failed_attempts: list[str] = field(default_factory=list)
    """Why each earlier attempt at this run has crashed."""
    time: float
    cpu_time: float
    waited: float | None = None
    """The seconds of `time` for which other work kept it from its cores, if that was measured."""
    time_to_best: float | None
    peak_memory: int
    compile_time: float
    counters: dict[str, float]
    solution: list[float] | None = field(repr=False)
    primal_trace: Trace = field(repr=False)
    dual_trace: Trace = field(repr=False)
    message: str
    """Why the run failed, if it did, or why the instance is plainly infeasible."""
    log: str = field(repr=False)
    """The end of what the run printed."""
    started: float
    """Unix time."""
    environment: dict[str, str] = field(repr=False)
    files: dict[str, str] = field(default_factory=dict, repr=False)
    """A hash of each of the user's files that it read, beside those of `code`, by its path from theirs."""

    @property
    def failed(self) -> bool:
        return self.ending in ("crashed", "invalid")

    @property
    def crashes(self) -> int:
        return len(self.failed_attempts)

    def with_this_attempt(self) -> list[str]:
        """Return the `failed_attempts` of the next attempt at this run."""
        return self.failed_attempts + [self.message] * (self.ending == "crashed")

    @property
    def disturbed(self) -> bool:
        """Whether the machine kept it from its core for so long that its times are not its own."""
        if self.waited is not None:
            return self.waited > max(_LEAST_WAIT, _MOST_WAITING * self.time)
        return self.time > _SHORTEST_JUDGED and self.cpu_time < _LEAST_CPU_SHARE * self.time


class Names(NamedTuple):
    """The fields of a stored run that a later command can change."""

    label: str | None
    family: str | None
    tuned: bool


def instance_fields(named: NamedInstance) -> dict[str, Any]:
    """The fields of a `RunSpec` that describe the instance."""
    reference, source = named.reference, source_of(named)
    return {
        "problem": named.instance.problem,
        "instance": named.name,
        "origin": named.origin,
        "fingerprint": named.fingerprint,
        "sense": named.instance.objective.sense,
        "integral": named.instance.objective.integral,
        "reference": reference and reference.value,
        "reference_status": reference and reference.status,
        "reference_source": reference and reference.source,
        "reference_error": reference and reference.error,
        "family": source and source.title,
        "instance_set": set_of(named),
        "instance_size": size_of(named),
    }
