"""The process that keeps MLflow equal to the journal, behind the runs. `tracker` starts it."""

import gc
import os
import select
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..execution.processes import die_with_parent
from ..store.locks import locked
from .addresses import describe_fault
from .tracker import REFUSED, SYNCED, synced_mark

_INTERVAL = 3.0


def main(study: Path, uri: str, first_fault: IO[str]) -> str:
    """Follow the journal until standard input closes; then catch up, or fail. Returns the refusals."""
    # Importing MLflow makes many objects and no garbage.
    gc.disable()
    from .mirror import Mirror

    gc.freeze()
    gc.enable()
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
        with suppress(BrokenPipeError):
            first_fault.close()
        if select.select([sys.stdin], [], [], _INTERVAL)[0]:
            break
    # A refusal may have been a short outage, and a new start offers it again.
    mirror = mirror if mirror and not mirror.refusals() else Mirror(study, uri)
    length = mirror.reconcile()
    mirror.attach_report()
    if not uri:
        (study / SYNCED).write_text(synced_mark(study, length))
    return mirror.refusals()


if __name__ == "__main__":
    die_with_parent()
    folder, output = Path(sys.argv[1]), os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        with locked(folder / "mlflow.lock"):
            refusals = main(folder, os.environ.pop("MLFLOW_TRACKING_URI"), output)
    except Exception as error:
        sys.exit(describe_fault(error))
    print(refusals, file=sys.stderr, flush=True)
    # All is written, and unloading MLflow would take a good part of a second.
    os._exit(REFUSED if refusals else 0)
