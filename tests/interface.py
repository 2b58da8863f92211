"""All that a user's program or config can name, as plain data.

`python -m tests.interface > tests/released/VERSION.json` records a release.
"""

import argparse
import dataclasses
import inspect
import json
from importlib import import_module, metadata

from omegaconf import OmegaConf

from boundbench.algorithms import algorithm_names, get_algorithm
from boundbench.problems import family_names, get_family
from boundbench.runners.cli.grammar import _parser
from tests.support import ROOT


def describe():
    return json.loads(
        json.dumps(
            {
                "python": dict(_python()),
                "commands": dict(_commands()),
                "parameters": dict(_parameters()),
                "configs": dict(_configs()),
                "scripts": {
                    point.name: point.value
                    for point in metadata.distribution("boundbench").entry_points
                },
            }
        )
    )


def _python():
    """Each public name, and each member of a public class, with its arguments if it takes any."""
    families = [f"problems.{name}" for name in family_names()]
    for package in ("problems", *families, "algorithms", "runners", "analysis"):
        module = import_module(f"boundbench.{package}")
        for name in module.__all__:
            yield from _named(f"{package}.{name}", getattr(module, name))
    # What public functions return, or hold, without its being named.
    for name, (module, kind) in {
        "load_results()": ("boundbench.runners.results.gathering", "Gathered"),
        "conform()": ("boundbench.runners.conformance", "Conformance"),
        "study_status()": ("boundbench.runners.results.progress", "StudyStatus"),
    }.items():
        yield from _members(name, getattr(import_module(module), kind))


def _named(name, thing):
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    yield name, _arguments(thing) if callable(thing) and not is_error else None
    if inspect.isclass(thing) and not is_error:
        yield from _members(name, thing)


def _members(name, kind):
    declared = [each for base in kind.__mro__ for each in inspect.get_annotations(base)]
    for member in sorted({*dir(kind), *declared}):
        if not member.startswith("_"):
            found = getattr(kind, member, None)
            is_method = inspect.isroutine(found) and member not in declared and callable(found)
            yield f"{name}.{member}", _arguments(found) if is_method else None


def _arguments(function):
    """[name, kind] for each, and then its default if it has one. Only plain defaults are spelt out."""
    plain = (str, int, float, tuple, type(None))
    return [
        [each.name, each.kind.name]
        + [each.default if isinstance(each.default, plain) else "..."]
        * (each.default is not each.empty)
        for each in inspect.signature(function).parameters.values()
    ]


def _commands():
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command} {flag}", {"required": action.required, "default": action.default}


def _parameters():
    owners = {name: get_algorithm(name).params for name in algorithm_names()}
    for family in map(get_family, family_names()):
        owners |= {
            f"{family.name} file": family.read_options,
            f"{family.name} generator": family.recipe,
        }
    for owner, kind in owners.items():
        yield owner, dataclasses.asdict(kind())


def _configs():
    """The main config's keys with their defaults, and for the other files that they exist."""
    for path in sorted((ROOT / "conf").rglob("*.yaml")):
        name = path.relative_to(ROOT / "conf").as_posix()
        content = OmegaConf.to_container(OmegaConf.load(path)) if name == "config.yaml" else {}
        content.pop("defaults", None)
        yield name, content


def breaks(released, now):
    """Each way in which a program written against `released` would fail `now`. Additions are none."""
    for section, recorded in released.items():
        for name, then in recorded.items():
            if name not in now[section]:
                yield f"{section}: {name} is gone"
            elif not _still_fits(then, now[section][name]):
                yield f"{section}: {name} was {then}, and is {now[section][name]}"
    for name, flag in now["commands"].items():
        is_new = name not in released["commands"]
        if is_new and flag["required"] and f"{name.split()[0]} -h" in released["commands"]:
            yield f"commands: {name} is new, and required"


def _still_fits(then, now):
    if isinstance(then, list):
        return now is not None and _takes_the_same_calls(then, now)
    if isinstance(then, dict):
        # What was required may become optional.
        kept = {key: value for key, value in then.items() if (key, value) != ("required", True)}
        return all(key in now and _still_fits(value, now[key]) for key, value in kept.items())
    return then == now


def _takes_the_same_calls(then, now):
    old, new = ({each[0]: each for each in arguments} for arguments in (then, now))
    placed = [each[0] for each in then if each[1].startswith("POSITIONAL")]
    return (
        list(new)[: len(placed)] == placed
        and all(new.get(name, [])[: len(each)] == each for name, each in old.items())
        and all(len(new[name]) == 3 or "VAR" in new[name][1] for name in new.keys() - old.keys())
    )


if __name__ == "__main__":
    sections = [
        f" {json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in own.items())
        + "\n }"
        for name, own in describe().items()
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
