"""The commands and their flags. This file imports nothing heavy."""

import argparse
from collections.abc import Sequence

_RUN_KEYS = """\
keys:
  experiment=NAME       a ready study, such as quickstart
  problem=NAME files=P  P is a path, folder, glob or list; FILE#3 is one problem of a file
  format=F sense=S      overrule what a file's content shows
  instances=NAME        a named set, instead of files
  algorithm=NAME        or FILE.py:FUNCTION, or FILE.yaml; with -m, several: gap/tabu,highs or glob(gap/*)
  algorithm=command 'algorithm.command=[./solver,{instance},{seed}]'
  algorithm.KEY=VALUE   a parameter, for the algorithms that have it
  algorithm.options.NAME=VALUE  algorithm.start=HEURISTIC  algorithm.formulation=NAME
  seeds=N               a count, or a list such as [3,7]
  time_limit=S  memory_limit=2GB  target=V  threads=N
  study=FOLDER  workers=N  ray.address=HOST:PORT  mlflow.uri=URI
  target_gap=G  limits=FILE.csv  dry_run=true  reuse_finished=true
  redo_older=true  report=false  mlflow.enabled=false

example:
  boundbench run -m problem=gap 'files=data/c*' algorithm=gap/tabu,highs seeds=3 study=first
"""

_SLURM_OPTIONS = """\
The keys are those of 'boundbench run'. Any other flag goes to sbatch, written as --flag=VALUE.

example:
  boundbench slurm --nodes=4 --exclusive --time=2:00:00 experiment=heuristics_vs_exact
"""

_CONDITIONS = """\
conditions:
  A key is a column of 'boundbench export', or a parameter. All conditions must hold.
  --where algorithm=highs instance='c*,d*' seed!=0 'time>5' ending=crashed
"""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    args, rest = parser.parse_known_args(argv)
    # argparse leaves over the overrides that follow a flag.
    if args.command == "run" and not any(word.startswith("-") for word in rest):
        args.overrides += rest
    elif args.command == "slurm":
        args.sbatch = [word for word in rest if word.startswith("-")]
        args.overrides += [word for word in rest if not word.startswith("-")]
        for word in (word for word in args.overrides if "=" not in word):
            parser.error(f"'{word}' is no KEY=VALUE. Write sbatch's options as in --time=2:00:00.")
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return args


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata

        print("boundbench", metadata.version("boundbench"))
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="boundbench",
        description="Compare heuristics and exact methods on one clock, with every answer checked.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return subparsers.add_parser(
            name,
            help=text,
            description=text,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    for run in (
        command("run", "run a study, or what is missing of it", _RUN_KEYS),
        command("slurm", "run a study on Slurm, in as many jobs as it takes", _SLURM_OPTIONS),
    ):
        run.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's grammar")
        run.add_argument(
            "-m", "--multirun", action="store_true", help="sweep over lists like a,b,c"
        )
        _add_config_dir(run)

    solve = command("solve", "do one run, without Ray or MLflow")
    _add_instance(solve, "a parameter of the algorithm, or a reading option")
    solve.add_argument("--algorithm", required=True, help="see 'boundbench list'")
    solve.add_argument("--time-limit", type=float, default=10.0, metavar="S", help="default 10")
    solve.add_argument("--memory-limit", metavar="SIZE", help="such as 2GB")
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    solve.add_argument("--target", type=float, metavar="V", help="stop at a solution this good")
    solve.add_argument("--threads", type=int, default=1, metavar="N", help="default 1")
    _add_config_dir(solve)
    solve.add_argument("--json", action="store_true", help="print the result as JSON")

    check = command("check", "say whether a solution is feasible, and its value")
    _add_instance(check, "a reading option, such as sense=max")
    check.add_argument("solution", metavar="SOLUTION", help="numbers, JSON, or a solver's own file")

    mps = command("mps", "write an instance's MIP model as an MPS file")
    _add_instance(mps, "a reading option, such as sense=max")
    mps.add_argument("--out", required=True, metavar="FILE", help="the file to write")

    conform = command("conform", "test an algorithm on tiny instances against brute force")
    conform.add_argument("--problem", required=True, help="see 'boundbench list'")
    conform.add_argument("--algorithm", required=True, help="a name, or FILE.py:FUNCTION")
    _add_settings(conform, "a parameter of the algorithm")
    _add_config_dir(conform)
    conform.add_argument("--cases", type=int, default=40, metavar="N", help="default 40")
    conform.add_argument("--time-limit", type=float, default=0.2, metavar="S", help="default 0.2")
    conform.add_argument("--exact", action="store_true", help="it must settle every instance")

    report = command("report", "write STUDY/report/index.html, with its tables and figures")
    report.add_argument(
        "sources",
        nargs="+",
        metavar="STUDY",
        help="study folders, CSV files of results, or an MLflow URI",
    )
    report.add_argument("--experiment", metavar="NAME", help="the experiment to read from MLflow")
    report.add_argument(
        "--out", metavar="FOLDER", help="default: report, in the one study or else here"
    )
    report.add_argument(
        "--time-limit", type=float, metavar="S", help="judge runs as if stopped then"
    )
    report.add_argument(
        "--references", metavar="FILE", help="your own reference values: CSV or .solu"
    )
    report.add_argument(
        "--target-gap", type=float, default=0.001, metavar="G", help="default 0.001"
    )
    report.add_argument(
        "--figures",
        choices=["none", "some", "all"],
        default="some",
        help="PDF and SVG files; some: the first four by instance or pair",
    )
    report.add_argument(
        "--shift", type=float, metavar="S", help="of geometric means; default: from the times"
    )
    for flag, form, text in (
        ("--where", "KEY=VALUE", "compare only these runs; may be repeated"),
        ("--rename", "OLD=NEW", "show an algorithm under another name; may be repeated"),
        ("--speed", "PROCESSOR=FACTOR", "how many times as fast it is as the other processor"),
    ):
        report.add_argument(flag, action="append", metavar=form, help=text)
    report.add_argument("--baseline", metavar="NAME", help="compare the others with this one only")
    report.add_argument(
        "--group-by",
        metavar="KEY",
        help="set, folder, size, a generator's parameter, or FILE.csv[:COLUMN]",
    )
    _add_versions(report)
    _add_settings(report, "for CSV files: sense=max, column.time=HEADING, word.WORD=timeout")

    export = command("export", "print a study as CSV, one row per run")
    export.add_argument("study", metavar="STUDY")
    _add_versions(export)

    command("status", "say what is done, left and failed").add_argument("study", metavar="STUDY")

    show = command("show", "show runs, their logs, or an instance's best solution", _CONDITIONS)
    _add_choice_of_runs(show)
    what = show.add_mutually_exclusive_group()
    what.add_argument("--log", action="store_true", help="the end of what each printed")
    what.add_argument(
        "--solution", action="store_true", help="the best, as a file that 'check' reads"
    )

    remove = command("remove", "hide runs; the journal keeps them", _CONDITIONS)
    _add_choice_of_runs(remove)
    remove.add_argument("--undo", action="store_true", help="bring back the last removed, or these")

    merge = command("merge", "copy the runs of several studies into one")
    merge.add_argument("studies", nargs="+", metavar="STUDY")
    merge.add_argument(
        "--out", required=True, metavar="STUDY", help="a new study, or one to add to"
    )

    dashboard = command("dashboard", "serve MLflow's web interface on a study, on loopback")
    dashboard.add_argument("study", metavar="STUDY")
    dashboard.add_argument("--port", type=int, help="default 5000, or any free one")

    listing = command("list", "show problems, formats, algorithms and experiments")
    listing.add_argument("name", nargs="?", metavar="NAME", help="one of them in full, or 'all'")
    _add_config_dir(listing)

    generate = command("generate", "write generated instances")
    generate.add_argument("--problem", required=True, help="see 'boundbench list'")
    _add_settings(generate, "a parameter of the generator, such as jobs=100")
    generate.add_argument("--seed", type=int, default=0, metavar="N", help="the first seed")
    generate.add_argument("--count", type=int, default=1, metavar="N", help="default 1")
    generate.add_argument("--out", default=".", metavar="FOLDER", help="default: the current one")
    return parser


def _add_instance(parser: argparse.ArgumentParser, settings_help: str) -> None:
    parser.add_argument("file", metavar="FILE", help="FILE#3 is the third problem of a file")
    parser.add_argument("--problem", required=True, help="see 'boundbench list'")
    _add_settings(parser, settings_help)


def _add_choice_of_runs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    parser.add_argument("--where", nargs="+", action="extend", default=[], metavar="KEY=VALUE")


def _add_settings(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument(
        "--set", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help=text
    )


def _add_config_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-cd", "--config-dir", metavar="FOLDER", help="your algorithm/, instances/, experiment/"
    )


def _add_versions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--versions",
        choices=["newest", "all"],
        default="newest",
        help="of your own code; all: each version is a variant",
    )
