"""The program's start, its signals and its exit statuses. This file imports nothing heavy."""

import gc
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from types import FrameType

from .grammar import parse_arguments


def main(argv: Sequence[str] | None = None) -> int:
    """0: done. 1: a run crashed or was invalid, or `check` said no. 2: wrong input. 130: stopped."""
    args = parse_arguments(argv)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    # Imports and journals make many objects and little garbage.
    gc.set_threshold(50_000, 20, 100)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pandas keeps its strings with Arrow, whose own pool could not use what Python has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        with _head_start(args):
            from . import commands

            return commands.dispatch(args)
    except KeyboardInterrupt:
        if args.command == "run":
            print("Stopped. Finished runs are kept; the same command goes on.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has all it wants, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        # Python's last collection would walk all that numba and pandas hold, for nothing.
        gc.freeze()


def _head_start(args: Namespace) -> AbstractContextManager[None]:
    """Start the process that the command will wait for, so that it loads while this one does."""
    if args.command == "solve":
        from ..execution.worker_process import start_early

        start_early(args.algorithm)
    elif args.command == "run" and not {"mlflow.enabled=false", "dry_run=true"} & {*args.overrides}:
        from ..tracking.writer_process import early_writer

        return early_writer()
    return nullcontext()


def _interrupt(_: int, __: FrameType | None) -> None:
    """Stop once: a second Ctrl-C would cut the clearing-up short."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
