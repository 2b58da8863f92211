"""Running any executable as an algorithm. `protocol` reads what it prints."""

import hashlib
import os
import pty
import re
import select
import shlex
import shutil
import subprocess
import tempfile
import tty
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ...algorithms.interface import without_a_model
from ...problems import InputError, Instance
from ...problems.reading.paths import scratch_folder, suggest_path
from ...problems.user_code import Code, read_code
from .clock import ClockedRun
from .processes import with_descendants
from .protocol import Dialect, FalseClaimError, Protocol
from .shipment import Shipment
from .users.opened_files import is_users

_MODELS = ("model", "model_min", "model_lp")
PLACEHOLDERS = ("instance", *_MODELS, "seed", "time_limit", "sense")

_PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_]\w*)\}")
_LARGEST_SHIPPED = 10**8
_LONGEST_LINE = 2**28
_PEEKING = os.WEXITED | os.WNOHANG | os.WNOWAIT
_GOOD_STATUSES = (0, 10, 20, 30)
"""SAT and MaxSAT solvers tell their result by 10, 20 and 30."""


class ProgramError(Exception):
    """A program has failed. No traceback of ours would help its author."""


class Invocation(NamedTuple):
    arguments: list[str]
    folder: Path
    dialect: Dialect = Dialect()


def parse_command(command: Any) -> list[str]:
    """A list, or text to be split at blanks outside quotes. No shell is involved either way."""
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"algorithm.command cannot be split into arguments: {error}.") from None
    if not isinstance(words, list | tuple) or not words:
        raise InputError("algorithm=command needs algorithm.command=[PROGRAM,ARGUMENT,...].")
    # YAML reads a bare {seed} as a mapping.
    arguments = ["{" + ",".join(w) + "}" if isinstance(w, dict) else str(w) for w in words]
    if {"model_min"} < placeholders(arguments) & set(_MODELS):
        raise InputError(
            "The command has {model_min} and another model, so its values could be about either."
        )
    return arguments


def placeholders(arguments: Sequence[str]) -> set[str]:
    return {name for argument in arguments for name in _PLACEHOLDER.findall(argument)}


def uses_a_model(arguments: Sequence[str]) -> bool:
    return not placeholders(arguments).isdisjoint(_MODELS)


def check_settings(names: Sequence[str], settings: Mapping[str, Any]) -> None:
    for name in sorted(set(names) - settings.keys()):
        raise InputError(
            f"The command has {{{name}}}, which is none of "
            f"{', '.join(PLACEHOLDERS)}. Set algorithm.{name}=VALUE."
        )
    for name in sorted(settings.keys() - set(names)):
        raise InputError(f"The command has no {{{name}}} for the parameter '{name}'.")


def objection(arguments: Sequence[str], instance: Instance) -> str | None:
    return without_a_model(instance) if uses_a_model(arguments) else None


def label(arguments: Sequence[str]) -> str:
    """The script if an interpreter runs one, and otherwise the program."""
    is_script = len(arguments) > 1 and "/" not in arguments[0] and os.path.isfile(arguments[1])  # noqa: PTH113
    return Path(arguments[is_script]).name


def read_program(arguments: Sequence[str]) -> tuple[Code, str]:
    """The files below the current folder that the command names, and a fingerprint of all that it names."""
    executable = shutil.which(arguments[0])
    if executable is None:
        hint = (
            " Write ./NAME for one in this folder, and make it executable."
            if Path(arguments[0]).is_file()
            else suggest_path(Path(arguments[0]))
        )
        raise InputError(f"There is no program '{arguments[0]}'.{hint}")
    digest, files = hashlib.sha256(), {}
    named = [Path(word) for word in (executable, *arguments[1:]) if os.path.isfile(word)]  # noqa: PTH113
    for path in dict.fromkeys([*named, *_needed_by(named)]):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
        if (
            not path.is_absolute()
            and ".." not in path.parts
            and path.stat().st_size <= _LARGEST_SHIPPED
        ):
            files[path.as_posix()] = path.read_bytes()
    return Code(Path.cwd(), files), digest.hexdigest()[:16]


def _needed_by(named: list[Path]) -> Iterator[Path]:
    """Yield the user's own libraries that the executable links, and the modules beside a Python script."""
    with suppress(OSError):
        linked = subprocess.run(["ldd", named[0]], capture_output=True, text=True).stdout.split()
        libraries = (Path(word).resolve() for word in linked if "/" in word)
        yield from (Path(os.path.relpath(each)) for each in libraries if is_users(each))
    for script in (path for path in named if path.suffix == ".py"):
        with suppress(InputError):
            yield from (script.parent / name for name in read_code(script).files)


@contextmanager
def invocation(
    settings: Mapping[str, Any],
    code: Code,
    shipment: Shipment,
    instance: Instance,
    seed: int,
    time_limit: float,
) -> Iterator[Invocation]:
    """Write the files that the command asks for, and fill in its placeholders."""
    arguments, wanted = settings["command"], placeholders(settings["command"])
    with tempfile.TemporaryDirectory(
        dir=os.environ.get("BOUNDBENCH_RUN_FOLDER") or scratch_folder()
    ) as scratch:
        values = {
            **settings,
            "seed": seed,
            "time_limit": f"{time_limit:.12g}",
            "sense": "min" if "model_min" in wanted else instance.objective.sense,
        }
        if "instance" in wanted and shipment.file:
            values["instance"] = Path(scratch, shipment.file[0])
            values["instance"].write_text(shipment.file[1], encoding="utf-8")
        dialect = Dialect()
        if uses_a_model(arguments):
            from .program_models import write_models

            files, dialect = write_models(instance, wanted, Path(scratch))
            values |= files
        filled = [_PLACEHOLDER.sub(lambda match: str(values[match[1]]), word) for word in arguments]
        yield Invocation(filled, code.locate(), dialect)


def run_program(instance: Instance, call: Invocation, run: Any) -> None:
    """Pass its lines on as they come. When it should stop it gets SIGTERM, and may still print."""
    assert isinstance(run, ClockedRun)
    run.keep_running()
    # A program buffers what it writes to a pipe, but to a terminal it writes each line at once.
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    try:
        process = subprocess.Popen(
            call.arguments, cwd=call.folder, stdin=subprocess.DEVNULL, stdout=theirs
        )
        protocol, told = Protocol(instance, run, call.dialect), False
        for line in _lines(ours, process, run):
            if line is not None:
                was_silent = told and protocol.complaint()
                protocol.read(line)
                if was_silent and not protocol.complaint():
                    run.remark("")
            if run.should_stop() and not told:
                told = True
                # Now, because a program that ignores the signal is killed together with this worker.
                run.remark(protocol.complaint())
                for each in with_descendants(psutil.Process())[1:]:
                    with suppress(psutil.Error):
                        each.terminate()
        protocol.finish(cut_off=process.returncode < 0)
    except FalseClaimError as error:
        raise ProgramError(str(error)) from None
    finally:
        os.close(ours)
        os.close(theirs)
    if told or protocol.doubt():
        run.remark(protocol.complaint() or protocol.doubt())
    if told:
        return
    if process.returncode not in _GOOD_STATUSES:
        cause = "died of signal" if process.returncode < 0 else "exited with status"
        fault = f"{call.arguments[0]} {cause} {abs(process.returncode)}. {protocol.complaint()}"
        raise ProgramError(fault.strip())
    if protocol.complaint():
        raise ProgramError(protocol.complaint())


def _lines(
    terminal: int, process: "subprocess.Popen[bytes]", run: ClockedRun
) -> Iterator[str | None]:
    """Each line until the process has ended, and `None` every few milliseconds while there is none."""
    pending, reads_left, has_printed = bytearray(), 64, False
    while reads_left:
        if process.returncode is None and os.waitid(os.P_PID, process.pid, _PEEKING):
            # Once it is reaped, nobody can tell how long it has waited for its core.
            run.send("sample")
            process.wait()
        ended = process.returncode is not None
        # What it has left behind may go on printing.
        reads_left -= ended
        if not select.select([terminal], [], [], 0.002 if ended else 0.005)[0]:
            if ended:
                break
            yield None
            continue
        data = os.read(terminal, 2**16)
        pending += data
        if b"\n" in data or len(pending) > _LONGEST_LINE:
            *whole, pending = pending.split(b"\n") if b"\n" in data else (bytearray(), bytearray())
            yield from (line.decode(errors="replace") for line in whole)
            if not has_printed:
                # It has loaded its libraries by now, and may end before the supervisor looks.
                run.send("sample")
                has_printed = True
        else:
            yield None
    # A signal may have cut the last line short.
    if process.returncode >= 0:
        yield pending.decode(errors="replace")
