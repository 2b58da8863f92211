"""How long a run's threads have waited for a core. Sleeping and reading add nothing to that."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


class Waiting:
    """Linux forgets a thread's count when it ends, so the counts are sampled while the run goes on."""

    def __init__(self, worker: int) -> None:
        self._at_start = _nanoseconds([worker])
        self._latest = dict(self._at_start)

    def sample(self, processes: Iterable[int]) -> None:
        self._latest |= _nanoseconds(processes)

    def seconds(self, unused: float) -> float | None:
        """Return the seconds, of all cores together, or `None` if the system does not count them.

        A run's threads also wait for each other. So no more counts than the time of its cores that it
        has left `unused`.
        """
        if not self._latest:
            return None
        waited = (sum(self._latest.values()) - sum(self._at_start.values())) / 1e9
        return max(0.0, min(waited, unused))


def _nanoseconds(processes: Iterable[int]) -> dict[str, int]:
    counts = {}
    for process in processes:
        with suppress(OSError):
            for thread in os.listdir(f"/proc/{process}/task"):  # noqa: PTH208
                with suppress(OSError):
                    fields = Path(f"/proc/{process}/task/{thread}/schedstat").read_bytes().split()
                    counts[thread] = int(fields[1])
    return counts
