"""One core's supervisor: keeps a worker warm, and replaces it when a run has spoilt it."""

import json
import os
import uuid
from collections.abc import Mapping
from dataclasses import fields
from typing import Self

from ..problems import Instance, generate_instances
from .environment import describe_environment
from .records import Result, RunSpec
from .referee import Referee
from .system import CoreClaim
from .watch import Observation, Watch
from .worker import Order
from .worker_process import WorkerProcess, new_worker

GRACE = 0.5
"""Seconds between the moment at which a run should return and its being killed."""

_REHEARSAL_LIMIT = 1.0
_MOST_REHEARSALS = 5
_REHEARSAL_GRACE = 5.0
_LEFTOVER_BYTES = 50 * 10**6


class Supervisor:
    """Runs one algorithm at a time. Use it from one thread, which its worker does not outlive."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self.core = CoreClaim()
        self._environment = os.environ if environment is None else environment
        self._worker: WorkerProcess | None = None
        self._rehearsed: set[str] = set()
        self._fails_rehearsal: set[str] = set()
        self._memory_at_rest = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._discard_worker()
        self.core.release()

    def start(self) -> WorkerProcess:
        """The worker, started if there is none. It gets ready while the caller goes on."""
        if self._worker and not self._worker.is_alive():
            self._discard_worker()
        if self._worker is None:
            self._worker = new_worker(self._environment)
            self.core.pin(self._worker.pid)
        return self._worker

    def interrupt(self) -> None:
        """From another thread, make what is running end as a crash."""
        if worker := self._worker:
            worker.terminate()

    def rehearse(self, spec: RunSpec) -> None:
        """Run the algorithm for a moment on a small instance, to import and compile all it needs."""
        self.start()
        # An algorithm picks its kernels by its switches, not by its numbers.
        switches = {k: v for k, v in spec.params.items() if isinstance(v, str | bool)}
        what = json.dumps([spec.algorithm, spec.problem, switches], sort_keys=True)
        if what in self._rehearsed | self._fails_rehearsal:
            return
        sample = generate_instances(spec.problem)[0].instance
        order = Order(
            spec.algorithm, spec.params, sample, 0, _REHEARSAL_LIMIT, None, rehearsal=True
        )
        # First calls are slow, so a rehearsal can end before it has reached every kernel.
        for _ in range(_MOST_REHEARSALS):
            seen = self._follow(order, Referee(sample, _REHEARSAL_LIMIT), _REHEARSAL_GRACE)
            if not self._worker or seen.compile_time == 0:
                break
        if self._worker:
            self._rehearsed.add(what)
            self._memory_at_rest = self._worker.memory()
        else:
            self._fails_rehearsal.add(what)

    def run(self, spec: RunSpec, instance: Instance) -> Result:
        self.rehearse(spec)
        referee = Referee(instance, spec.time_limit, spec.target)
        order = Order(
            spec.algorithm, spec.params, instance, spec.seed, spec.time_limit, spec.memory_limit
        )
        seen = self._follow(order, referee, GRACE)
        # What a run leaves in the worker would count against the next run's limit.
        if self._worker and self._worker.memory() > self._memory_at_rest + _LEFTOVER_BYTES:
            self._discard_worker()
        return Result(
            **{field.name: getattr(spec, field.name) for field in fields(RunSpec)},
            **referee.verdict(),
            **vars(seen),
            id=uuid.uuid4().hex,
            key=spec.compute_key(),
            environment=describe_environment(),
        )

    def _follow(self, order: Order, referee: Referee, grace: float) -> Observation:
        watch = Watch(self.start(), order, referee, grace)
        try:
            return watch.follow()
        finally:
            if not watch.returned or watch.seen.ending in ("crashed", "out_of_memory"):
                self._discard_worker()

    def _discard_worker(self) -> None:
        if self._worker:
            self._worker.kill()
        self._worker = None
        self._rehearsed.clear()
