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
    """`count` of them, or one for each core: on the cluster at `address`, or else on this machine."""

    def __init__(self, address: str | None, count: int | None) -> None:
        super().__init__()
        self._address, self._count = address, count
        self._pool: Pool | None = None

    def start(self, templates: Sequence[RunSpec], announce: Callable[[int], None]) -> None:
        """Unless they are running. `announce` gets their number as soon as that is known."""
        if self._pool:
            return
        count, local = self._count, self._address is None
        if local:
            count = count or default_workers()
            announce(count)
            compiling = self.enter_context(Compilation(list(templates)))
        self.enter_context(ray_runtime(self._address, count or 1))
        from .pool import Pool, available_cores

        # More actors than Ray has cores would wait for ever.
        count = max(1, min(count or available_cores(), available_cores()))
        if local:
            compiling.wait()
        else:
            announce(count)
        self._pool = self.enter_context(Pool(count, local))

    def run(self, tasks: Mapping[str, Task], keep: Callable[[list[Result]], None]) -> None:
        assert self._pool
        self._pool.run(tasks, keep)
