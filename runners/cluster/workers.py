"""A study's workers: Ray, the compiled kernels and the pool, started together when first needed."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING

from ...problems.sources import source_of
from ..execution.cores import default_workers
from ..execution.tasks import Task
from ..store.records import Result, RunSpec
from .compilation import Compilation
from .few_runs import FewRuns
from .ray_runtime import is_running, ray_runtime

if TYPE_CHECKING:
    from .pool import Pool


class Workers(ExitStack):
    """`count` of them, or as many as fit: on the cluster at `address`, or else on this machine."""

    def __init__(self, address: str | None, count: int | None) -> None:
        super().__init__()
        self._address, self._count = address, count
        self._started = self._has_announced = False
        self._few: FewRuns | None = None
        self._few_stack = self.enter_context(ExitStack())
        self._pool: Pool | None = None
        self._pool_stack = ExitStack()

    def start(
        self,
        tasks: Mapping[str, Task],
        templates: list[RunSpec],
        announce: Callable[[Callable[[int], int]], None],
        is_repeat: bool = False,
    ) -> None:
        """Unless they are running. `announce` gets, as soon as it is known, their number by threads."""
        if self._started:
            return
        most = max(spec.threads for spec in templates)
        if self._address is None and not self._has_announced:
            announce(self.on_this_machine)
            self._has_announced = True
        # Tuning has many batches, which are better off with warm workers.
        if (self._few is None or is_repeat) and self._can_do_without_ray(tasks, most):
            self._few = self._few_stack.enter_context(FewRuns(tasks))
            return
        if self._address is None:
            compiling = self.enter_context(Compilation(templates))
        self.enter_context(
            ray_runtime(self._address, max(default_workers(), (self._count or 1) * most))
        )
        self.push(self._pool_stack)
        self._started = True
        from .pool import check_nodes

        if self._address is None:
            compiling.wait()
        else:
            check_nodes(most)
            announce(self._on_the_cluster)
        self._pool_for(min(spec.threads for spec in templates))

    def _can_do_without_ray(self, tasks: Mapping[str, Task], threads: int) -> bool:
        """Users' families stay out of it, since their checks would share one process."""
        return (
            self._address is None
            and len(tasks) <= min(self.on_this_machine(threads), default_workers() // threads)
            and not any(source_of(task.cell.named) for task in tasks.values())
            and not is_running()
        )

    def have_own_cores(self, templates: list[RunSpec]) -> bool:
        """Whether no more workers were asked for than the machine has cores for."""
        most = max(spec.threads for spec in templates)
        return self._address is not None or most * self.on_this_machine(most) <= default_workers()

    def on_this_machine(self, threads: int) -> int:
        return self._count or max(1, default_workers() // threads)

    def run(self, tasks: Mapping[str, Task], keep: Callable[[list[Result]], None]) -> None:
        """Runs with the same number of threads go together, so that no core waits for another."""
        if self._few and not self._started:
            with self._few_stack:
                self._few.run(keep)
            return
        for threads in sorted({task.cell.template.threads for task in tasks.values()}):
            own = {
                key: task for key, task in tasks.items() if task.cell.template.threads == threads
            }
            self._pool_for(threads).run(own, keep)

    def _on_the_cluster(self, threads: int) -> int:
        from .pool import available_places

        places = available_places(threads)
        wanted = (self._count or places) if self._address else self.on_this_machine(threads)
        return max(1, min(wanted, places))

    def _pool_for(self, threads: int) -> "Pool":
        from .pool import Pool

        if self._pool is None or self._pool.threads != threads:
            self._pool_stack.close()
            count = self._count if self._address else self._on_the_cluster(threads)
            pool = Pool(count, self._address is None, threads)
            self._pool = self._pool_stack.enter_context(pool)
        return self._pool
