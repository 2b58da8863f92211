"""A study's workers: Ray, the compiled kernels and the pool, started together when first needed."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from ..execution.cores import default_workers
from ..execution.tasks import Task
from ..store.records import Result, RunSpec
from .compilation import Compilation
from .ray_runtime import ray_runtime

if TYPE_CHECKING:
    from .pool import Pool


class Workers(ExitStack):
    """`count` of them, or as many as fit: on the cluster at `address`, or else on this machine."""

    def __init__(self, address: str | None, count: int | None) -> None:
        super().__init__()
        self._address, self._count = address, count
        self._started = False
        self._pool: Pool | None = None
        self._pool_stack = ExitStack()

    def start(
        self, templates: Sequence[RunSpec], announce: Callable[[Callable[[int], int]], None]
    ) -> None:
        """Unless they are running. `announce` gets, as soon as it is known, their number by threads."""
        if self._started:
            return
        if self._address is None:
            announce(self.on_this_machine)
            compiling = self.enter_context(Compilation(list(templates)))
        most = max(spec.threads for spec in templates)
        self.enter_context(
            ray_runtime(self._address, max(default_workers(), (self._count or 1) * most))
        )
        self.push(self._pool_stack)
        self._started = True
        if self._address is None:
            compiling.wait()
        else:
            self._on_the_cluster(most)
            announce(self._on_the_cluster)
        self._pool_for(min(spec.threads for spec in templates))

    def on_this_machine(self, threads: int) -> int:
        return self._count or max(1, default_workers() // threads)

    def run(self, tasks: Mapping[str, Task], keep: Callable[[list[Result]], None]) -> None:
        """Runs with the same number of threads go together, so that no core waits for another."""
        for threads in sorted({task.cell.template.threads for task in tasks.values()}):
            own = {
                key: task for key, task in tasks.items() if task.cell.template.threads == threads
            }
            self._pool_for(threads).run(own, keep)

    def _on_the_cluster(self, threads: int) -> int:
        from .pool import available_places

        # More actors than Ray has cores for would wait for ever.
        places = available_places(threads)
        wanted = (self._count or places) if self._address else self.on_this_machine(threads)
        return max(1, min(wanted, places))

    def _pool_for(self, threads: int) -> "Pool":
        from .pool import Pool

        if self._pool is None or self._pool.threads != threads:
            self._pool_stack.close()
            pool = Pool(self._on_the_cluster(threads), self._address is None, threads)
            self._pool = self._pool_stack.enter_context(pool)
        return self._pool
