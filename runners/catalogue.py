"""The text of `boundbench list`."""

import textwrap
from itertools import chain
from pathlib import Path

from ..algorithms import Parameters, algorithm_names, get_algorithm
from ..problems import family_names, get_family
from ..problems.errors import unknown_name
from ..problems.user_code import entry_points
from .planning.sweep import config_options, config_text

_WIDTH = 100
_FOR_USERS = {
    "python": "your own function: algorithm=FILE.py:NAME",
    "command": "any program: algorithm=command algorithm.command=[PROGRAM,ARGUMENT,...]",
}


def list_catalogue(config_dir: str | Path | None = None, name: str | None = None) -> str:
    """The names of the problems, algorithms, instance sets and experiments.

    With a `name`, all about that one; with `all`, about every problem and algorithm.
    """
    folder = None if config_dir is None else Path(config_dir).expanduser()
    options = config_options(folder)
    if name is None:
        return "\n".join(_overview(options))
    if name == "all":
        entries = [*map(_family, family_names()), *map(_algorithm, algorithm_names())]
        return "\n\n".join("\n".join(lines) for lines in [*entries, _overview(options)])
    if (
        name in family_names()
        or name in entry_points("problems")
        or name.partition(":")[0].endswith(".py")
    ):
        return "\n".join(_family(name))
    if name in algorithm_names():
        return "\n".join(_algorithm(name))
    if name in _FOR_USERS:
        return f"{name}: {_FOR_USERS[name]}"
    texts = [
        f"{group}={name}\n\n{config_text(group, name, folder)}"
        for group, own in options.items()
        if name in own
    ]
    if not texts:
        raise unknown_name("name", name, [*family_names(), *chain(*options.values())])
    return "\n".join(texts).rstrip()


def _overview(options: dict[str, list[str]]) -> list[str]:
    lines = ["Problems"]
    lines += [f"  {family.name:<12} {family.title}" for family in map(get_family, family_names())]
    lines += _wrapped("installed", sorted(entry_points("problems")))
    lines += ["", "Algorithms"]
    groups: dict[str, list[str]] = {}
    for name in algorithm_names():
        groups.setdefault(name.rpartition("/")[0] or "solvers", []).append(name)
    for group, names in groups.items():
        lines += _wrapped(group, names)
    lines += _wrapped(
        "configured", sorted(set(options["algorithm"]) - {*algorithm_names(), *_FOR_USERS})
    )
    lines += [f"  {name:<12} {text}" for name, text in _FOR_USERS.items()]
    lines += ["", "Ready studies", *_wrapped("experiment=", options["experiment"])]
    lines += _wrapped("instances=", options["instances"])
    return [
        *lines,
        "",
        "'boundbench list NAME' shows one with its parameters, and 'boundbench list all' all.",
    ]


def _wrapped(title: str, names: list[str]) -> list[str]:
    return textwrap.wrap(
        "  ".join(names), _WIDTH, initial_indent=f"  {title:<12} ", subsequent_indent=" " * 15
    )


def _family(name: str) -> list[str]:
    family = get_family(name)
    lines = [f"{family.name}: {family.title}", "    formats"]
    lines += [f"      {form:<26} {text}" for form, text in family.formats.items()]
    lines += ["    reading options", *_parameter_lines(family.read_options)]
    return [*lines, "    generator", *_parameter_lines(family.recipe)]


def _algorithm(name: str) -> list[str]:
    algorithm = get_algorithm(name)
    kind = "exact" if algorithm.exact else "heuristic"
    kind += f"; needs the extra [{algorithm.extra[0]}]" if algorithm.extra else ""
    offered = {"formulation=null": "which of the family's models"} if algorithm.uses_a_model else {}
    if algorithm.takes_a_start:
        offered |= {
            "start=null": "a heuristic to run first",
            "start_share=0.1": "its share of the time limit",
        }
    lines = [f"{name} ({kind}): {algorithm.summary}", *_parameter_lines(algorithm.params)]
    return lines + [f"      {key:<26} {text}" for key, text in offered.items()]


def _parameter_lines(parameters: type[Parameters]) -> list[str]:
    return [
        f"      {f'{name}={_spell(default)}':<26} {text}"
        for name, default, text in parameters.describe_parameters()
    ]


def _spell(value: object) -> str:
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )
