"""The process that keeps MLflow equal to the journal, behind the runs. `writer_process` starts it."""

import gc
import json
import os
import select
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from ..execution.processes import die_with_parent
from ..store.locks import locked
from .addresses import describe_fault
from .tracker import REFUSED, SYNCED, synced_mark

_INTERVAL = 3.0


def main(study: Path, uri: str, first_fault: IO[str]) -> str:
    """Follow the journal until standard input closes; then catch up, or fail. Returns the refusals."""
    from .mirror import Mirror

    mirror = None
    while True:
        try:
            mirror = mirror or Mirror(study, uri)
            mirror.follow()
        except Exception as error:
            print(describe_fault(error), file=sys.stderr if first_fault.closed else first_fault)
            mirror = None
        # Setting up overlaps Ray's start. Now the runs come first, and closing the output says so.
        os.nice(19)
        _set_session_niceness(19)
        with suppress(BrokenPipeError):
            first_fault.close()
        if select.select([sys.stdin], [], [], _INTERVAL)[0]:
            break
    _set_session_niceness(0)
    # A refusal may have been a short outage, and a new start offers it again.
    mirror = mirror if mirror and not mirror.refusals() else Mirror(study, uri)
    length = mirror.reconcile()
    mirror.attach_report()
    if not uri:
        (study / SYNCED).write_text(synced_mark(study, length))
    return mirror.refusals()


def _set_session_niceness(niceness: int) -> None:
    """Linux may share the cores among sessions first, and this process has one of its own."""
    with suppress(OSError):
        if os.getsid(0) == os.getpid():
            Path("/proc/self/autogroup").write_text(str(niceness))


if __name__ == "__main__":
    die_with_parent()
    output = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # The study says where its runs go.
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    try:
        # Importing MLflow makes many objects and no garbage.
        gc.disable()
        import_module(".mirror", __package__)
        gc.freeze()
        gc.enable()
        folder, address = json.loads(sys.stdin.readline())
        with locked(Path(folder, "mlflow.lock")):
            refusals = main(Path(folder), address, output)
    except Exception as error:
        sys.exit(describe_fault(error))
    print(refusals, file=sys.stderr, flush=True)
    # All is written, and unloading MLflow would take a good part of a second.
    os._exit(REFUSED if refusals else 0)
