"""The text of `boundbench list`."""

from pathlib import Path

from ..algorithms import Parameters, algorithm_names, get_algorithm
from ..problems import family_names, get_family
from ..problems.user_code import entry_points
from .planning.sweep import config_options


def list_catalogue(config_dir: str | Path | None = None) -> str:
    """The problems, formats, generators, algorithms, parameters, instance sets and experiments."""
    options = config_options(None if config_dir is None else Path(config_dir).expanduser())
    lines = ["Problems"]
    for family in map(get_family, family_names()):
        lines += ["", f"  {family.name}: {family.title}", "    formats"]
        lines += [f"      {name:<26} {text}" for name, text in family.formats.items()]
        lines += ["    reading options", *_parameter_lines(family.read_options)]
        lines += ["    generator", *_parameter_lines(family.recipe)]
    lines += ["", "Algorithms"]
    for name in algorithm_names():
        algorithm = get_algorithm(name)
        kind = "exact" if algorithm.exact else "heuristic"
        kind += f"; needs the extra [{algorithm.extra[0]}]" if algorithm.extra else ""
        lines += ["", f"  {name} ({kind}): {algorithm.summary}"]
        lines += _parameter_lines(algorithm.params)
    lines += ["", "  python: your own function, algorithm.function=FILE.py:NAME"]
    lines += ["", "  command: any program, algorithm.command=[PROGRAM,ARGUMENT,...]"]
    for title, names in (
        ("Problems of installed packages", sorted(entry_points("problems"))),
        (
            "Configured algorithms",
            sorted(set(options["algorithm"]) - {*algorithm_names(), "python", "command"}),
        ),
        ("Instances", options["instances"]),
        ("Experiments", options["experiment"]),
    ):
        lines += ["", title, *(f"  {name}" for name in names)] if names else []
    return "\n".join(lines)


def _parameter_lines(parameters: type[Parameters]) -> list[str]:
    return [
        f"      {f'{name}={_spell(default)}':<26} {text}"
        for name, default, text in parameters.describe_parameters()
    ]


def _spell(value: object) -> str:
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )
