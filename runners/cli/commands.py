"""Each command: from parsed arguments to a public function, and from its result to text."""

import json
import re
import shlex
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ... import runners
from ...problems import InputError, InvalidSolutionError, get_family, load_instance
from ..store.errors import PlatformError
from . import study_commands

_JSON_FIELDS = (
    *("problem", "instance", "algorithm", "seed", "sense", "status", "ending"),
    *("primal", "dual", "gap", "time", "cpu_time", "time_to_best", "solution"),
    *("unverified", "params", "counters", "peak_memory", "reference", "message"),
    *("primal_trace", "dual_trace"),
)


def dispatch(args: Namespace) -> int:
    try:
        return _COMMANDS[args.command](args)
    except (InputError, PlatformError) as error:
        print(f"boundbench: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1


def _run(args: Namespace) -> int:
    from ..study import finished_session

    # Not `run_study`, which would read a large study once more, only to return it.
    with finished_session(
        args.overrides, args.multirun, args.config_dir, quiet=False, solutions=False
    ) as (_, has_failed):
        return int(has_failed)


def _slurm(args: Namespace) -> int:
    job, study = runners.submit_study(
        args.overrides, args.sbatch, multirun=args.multirun, config_dir=args.config_dir
    )
    print(f"Submitted job {job}. To follow it: boundbench status {shlex.quote(str(study))}")
    return 0


def _solve(args: Namespace) -> int:
    algorithm, params = _algorithm(args)
    names = get_family(args.problem).read_options.parameter_names()
    options = {name: params.pop(name) for name in names if name in params}
    result = runners.solve(
        load_instance(args.file, args.problem, **options),
        algorithm,
        params,
        time_limit=args.time_limit,
        seed=args.seed,
        target=args.target,
        memory_limit=args.memory_limit,
        threads=args.threads,
    )
    if result.log:
        print(result.log.rstrip("\n"), file=sys.stderr)
    if args.json:
        print(json.dumps({name: getattr(result, name) for name in _JSON_FIELDS}))
    else:
        _print_result(result)
    if result.unread:
        unread = ", ".join(f"'{name}'" for name in result.unread)
        print(f"Notice: the run never read {unread}. Check the spelling.", file=sys.stderr)
    if result.failed:
        print(f"{result.ending}: {result.message}", file=sys.stderr)
    return int(result.failed)


def _print_result(result: "runners.Result") -> None:
    best_at = f" (found at {result.time_to_best:.3f} s)" if result.primal is not None else ""
    rows = {
        "status": f"{result.status} ({result.sense})",
        "ending": result.ending,
        "primal": "none" if result.primal is None else f"{result.primal}{best_at}",
        "dual": "none" if result.dual is None else result.dual,
        "gap": "none" if result.gap is None else f"{result.gap:.4%}",
        "time": f"{result.time:.3f} s (CPU {result.cpu_time:.3f} s)"
        + ", disturbed by other work on the machine" * result.disturbed,
        **result.counters,
    }
    if result.message and not result.failed:
        rows["reason"] = result.message
    if result.unverified is not None:
        rows["unverified"] = f"{result.unverified}, with no solution behind it"
    if result.reference is not None:
        rows["published"] = f"{result.reference} ({result.reference_status})"
    print(result.title)
    width = max(12, *map(len, rows))
    for name, value in rows.items():
        print(f"  {name:<{width}} {value}")


def _check(args: Namespace) -> int:
    try:
        value = runners.check(args.file, args.solution, args.problem, **_settings(args))
    except InvalidSolutionError as error:
        if isinstance(error, InputError):
            raise
        print(f"infeasible: {error}")
        return 1
    print(f"feasible, value {value}")
    return 0


def _conform(args: Namespace) -> int:
    algorithm, params = _algorithm(args)
    outcome = runners.conform(
        algorithm,
        args.problem,
        params,
        cases=args.cases,
        time_limit=args.time_limit,
        exact=args.exact,
    )
    verdict = f"{len(outcome.faults)} fault(s)" if outcome.faults else "conforms"
    print(
        *outcome.faults,
        f"{verdict}; optimal in {outcome.optima_found} of {outcome.cases} cases",
        sep="\n",
    )
    return int(bool(outcome.faults))


def _report(args: Namespace) -> int:
    flags: tuple[str, ...] = (
        "out",
        "target_gap",
        "figures",
        "experiment",
        "time_limit",
        "references",
    )
    flags += ("versions", "shift", "where", "rename", "baseline", "group_by", "speed")
    options = _settings(args)
    for flag in options.keys() & set(flags):
        raise InputError(f"'{flag}' is a flag of its own: --{flag.replace('_', '-')}.")
    keywords: dict[str, Any] = (
        {flag: getattr(args, flag) for flag in flags} | {"quiet": False} | options
    )
    print(runners.write_report(*args.sources, **keywords))
    return 0


def _export(args: Namespace) -> int:
    runners.export(args.study, sys.stdout, versions=args.versions)
    sys.stdout.flush()
    return 0


def _dashboard(args: Namespace) -> int:
    with suppress(KeyboardInterrupt), runners.open_dashboard(args.study, args.port) as address:
        print(f"MLflow is at {address} (Ctrl-C stops it).", flush=True)
        while True:
            time.sleep(60)
    return 0


def _list(args: Namespace) -> int:
    print(runners.list_catalogue(args.config_dir, args.name), flush=True)
    return 0


def _generate(args: Namespace) -> int:
    paths = runners.generate_files(
        args.problem, _settings(args), folder=args.out, seed=args.seed, count=args.count
    )
    print(*paths, sep="\n")
    return 0


def _mps(args: Namespace) -> int:
    print(runners.write_mps(args.file, args.problem, args.out, **_settings(args)))
    return 0


def _algorithm(args: Namespace) -> tuple[str, dict[str, Any]]:
    """The name and the parameters, from `--algorithm` and `--set` as `run` would take them."""
    from ..execution.methods import method_names

    name, settings = args.algorithm, _settings(args)
    params: dict[str, Any] = {
        key.removeprefix("algorithm."): value for key, value in settings.items()
    }
    if listed := re.fullmatch(r"\[(.*)\]", params.get("command", "")):
        words = re.findall(r"""(?:'[^']*'|"[^"]*"|[^,])+""", listed[1])
        params["command"] = [word.strip().strip("'\"") for word in words]
    # Hydra takes a moment to import, and only configs need it.
    if ":" in name or (name in method_names() and not args.config_dir):
        return name, params
    from ..planning.configs import algorithm_choice
    from ..planning.sweep import algorithm_config

    config = algorithm_config(name, args.config_dir and Path(args.config_dir).expanduser())
    name, _, values = algorithm_choice({"algorithm": config})
    for key, value in (values | params).items():
        if isinstance(value, list) and key != "command":
            raise InputError(
                f"{args.algorithm} sweeps {key}. Choose one value with --set {key}=VALUE."
            )
    return name, values | params


def _settings(args: Namespace) -> dict[str, str]:
    for setting in args.set:
        if "=" not in setting:
            raise InputError(f"--set takes KEY=VALUE, not '{setting}'.")
    return dict(setting.split("=", 1) for setting in args.set)


_COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "run": _run,
    "slurm": _slurm,
    "solve": _solve,
    "check": _check,
    "conform": _conform,
    "report": _report,
    "export": _export,
    "status": study_commands.status,
    "show": study_commands.show,
    "remove": study_commands.remove,
    "merge": study_commands.merge,
    "dashboard": _dashboard,
    "list": _list,
    "generate": _generate,
    "mps": _mps,
}
