"""One core's supervisor: keeps workers warm, and replaces one when a run has spoilt it."""

import json
import os
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

from ...algorithms import algorithm_names
from ...algorithms.solvers import NEED_AN_EXTRA
from ...problems import generate_instances
from ...problems.family import family_names, get_family
from ...problems.instance import import_ahead
from ...problems.user_code import Code
from ..store.records import Result, RunSpec
from .cores import CoreClaim
from .environment import describe_environment
from .methods import COMMAND
from .referee import Referee
from .shipment import Shipment, pack
from .watch import Observation, Watch
from .worker import Order
from .worker_process import WorkerProcess, new_worker

GRACE = 0.5
"""Seconds between the moment at which a run should return and its being killed."""

_REHEARSAL_LIMIT = 1.0
_REHEARSAL_GRACE = 5.0
_MOST_REHEARSALS = 5
_STAND_IN = "boop"
"""Rehearsed in place of a user's family. It is pure 0-1, so every general algorithm takes it."""
_LEFTOVER_BYTES = 50 * 10**6
_MOST_WORKERS = 4


@dataclass
class _Warm:
    process: WorkerProcess
    rehearsed: set[str] = field(default_factory=set)
    memory_at_rest: int | None = None


class Supervisor:
    """Runs one algorithm at a time. Use it from one thread, which its workers do not outlive.

    The built-in algorithms share a worker. Each optional solver, and each user's code, has its own.
    """

    def __init__(self, environment: Mapping[str, str] | None = None, threads: int = 1) -> None:
        self.core, self._threads = CoreClaim(threads), threads
        self._environment = os.environ if environment is None else environment
        self._workers: dict[str, _Warm] = {}
        self._fails_rehearsal: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for kind in list(self._workers):
            self._discard(kind)
        self.core.release()

    def interrupt(self) -> None:
        """From another thread, make what is running end as a crash."""
        for warm in list(self._workers.values()):
            warm.process.terminate()

    def rehearse(self, spec: RunSpec) -> None:
        """Run a built-in algorithm for a moment on a small instance, to import and compile all it needs."""
        if spec.algorithm not in algorithm_names():
            return
        # An algorithm picks its kernels by its switches, not by its numbers.
        params = {k: v for k, v in spec.params.items() if k != "formulation"}
        if params.get("start") not in (None, *algorithm_names()) and "start_share" in params:
            del params["start"]
        switches = {k: v for k, v in params.items() if isinstance(v, str | bool)}
        what = json.dumps([spec.algorithm, spec.problem, switches], sort_keys=True)
        kind = _kind(spec)
        if what in self._warm(kind).rehearsed or what in self._fails_rehearsal:
            return
        choices = spec.problem, spec.algorithm.partition("/")[0], _STAND_IN
        family = get_family(next(name for name in choices if name in family_names()))
        sample = generate_instances(family.name, family.rehearsal)[0]
        order = Order(
            spec.algorithm,
            params,
            None,
            pack(sample),
            0,
            _REHEARSAL_LIMIT,
            None,
            rehearsal=True,
        )
        # First calls are slow, so a rehearsal can end before it has reached every kernel.
        for _ in range(_MOST_REHEARSALS):
            seen = self._follow(
                kind, order, Referee(sample.instance, _REHEARSAL_LIMIT), _REHEARSAL_GRACE
            )
            if kind not in self._workers:
                self._fails_rehearsal.add(what)
                return
            if seen.compile_time == 0:
                break
        warm = self._workers[kind]
        warm.rehearsed.add(what)
        warm.memory_at_rest = warm.process.memory()

    def run(self, spec: RunSpec, shipment: Shipment, code: Code | None = None) -> Result:
        self.rehearse(spec)
        self.core.renew()
        kind, instance = _kind(spec), shipment.open()
        if spec.algorithm == COMMAND:
            # A program's clock runs on while its solutions are checked here.
            import_ahead(instance)
        referee = Referee(instance, spec.time_limit, spec.target)
        order = Order(
            spec.algorithm,
            spec.params,
            code,
            shipment,
            spec.seed,
            spec.time_limit,
            spec.memory_limit,
            threads=spec.threads,
        )
        seen = self._follow(kind, order, referee, GRACE)
        if kind in self._workers and self._is_spoilt(kind, seen, order):
            self._discard(kind)
        if referee.status == "infeasible" and not seen.message:
            seen.message = instance.why_infeasible() or ""
        seen.environment = describe_environment() | seen.environment
        return Result(
            **{field.name: getattr(spec, field.name) for field in fields(RunSpec)},
            **referee.verdict(),
            **{name: value for name, value in vars(seen).items() if name != "memory_at_start"},
            id=uuid.uuid4().hex,
            key=spec.compute_key(),
        )

    def _is_spoilt(self, kind: str, seen: Observation, order: Order) -> bool:
        """Whether memory, or a user's state, processes or threads, are left to burden the next run."""
        warm = self._workers[kind]
        warm.memory_at_rest = warm.memory_at_rest or seen.memory_at_start
        if warm.process.memory() > warm.memory_at_rest + _LEFTOVER_BYTES:
            return True
        if order.has_users_code and not warm.process.is_fork:
            return True
        is_foreign = order.has_users_code or order.algorithm == COMMAND
        return is_foreign and warm.process.activity() != (1, 1)

    def _warm(self, kind: str) -> _Warm:
        if kind in self._workers and not self._workers[kind].process.is_alive():
            self._discard(kind)
        if kind not in self._workers and len(self._workers) == _MOST_WORKERS:
            self._discard(next(iter(self._workers)))
        warm = (
            self._workers.pop(kind)
            if kind in self._workers
            else _Warm(new_worker(self._environment, self._threads))
        )
        self._workers[kind] = warm
        return warm

    def _follow(self, kind: str, order: Order, referee: Referee, grace: float) -> Observation:
        watch = Watch(self._warm(kind).process, order, referee, grace, self.core)
        try:
            return watch.follow()
        finally:
            if not watch.returned or watch.seen.ending in ("crashed", "out_of_memory"):
                self._discard(kind)

    def _discard(self, kind: str) -> None:
        self._workers.pop(kind).process.kill()


def _kind(spec: RunSpec) -> str:
    """Return what runs must have in common to share a worker."""
    if spec.algorithm in algorithm_names():
        return f"{spec.algorithm * (spec.algorithm in NEED_AN_EXTRA)} {spec.code}"
    return f"{spec.params.get('function', spec.algorithm)} {spec.code}"
