"""The instances that a config asks for, each read or generated once for the whole sweep."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...problems import (
    InputError,
    NamedInstance,
    family_names,
    generate_instances,
    get_family,
    load_instances,
)
from ...problems.errors import unknown_name
from ...problems.reading.paths import bare_name, find_files, suggest_path
from ...problems.sources import in_set

Config = dict[str, Any]


@dataclass(frozen=True)
class Selection:
    """The keys of a config that choose its instances."""

    problem: str | None
    files: list[str]
    sets: list[Config]
    read_options: Config


class InstanceStore:
    def __init__(self) -> None:
        self._loaded: dict[str, list[NamedInstance]] = {}

    def select(self, selection: Selection, notices: list[str]) -> list[NamedInstance]:
        sets = _chosen_sets(selection, notices)
        # In a study of several families, each takes the options that it knows.
        families = [get_family(str(each.get("problem"))) for each in sets if "problem" in each]
        known = {family.name: family.read_options.parameter_names() for family in families}
        anywhere = {key for names in known.values() for key in names}
        selected = []
        for each in sets:
            own = known.get(str(each.get("problem")), anywhere)
            options = {
                k: v for k, v in selection.read_options.items() if k in own or k not in anywhere
            }
            selected += self._load(each, options)
        return selected

    def _load(self, entry: Config, read_options: Config) -> list[NamedInstance]:
        key = json.dumps([entry, read_options], sort_keys=True)
        if key not in self._loaded:
            self._loaded[key] = _load_set(dict(entry), read_options)
        return self._loaded[key]


def as_list(value: object) -> list[str]:
    values = [] if value is None else value if isinstance(value, list) else [value]
    return [str(each) for each in values]


def reading_options(more_families: Iterable[str] = ()) -> set[str]:
    """The names of the options that the built-in families' readers take, or these others'."""
    families = map(get_family, [*family_names(), *more_families])
    return {name for family in families for name in family.read_options.parameter_names()}


def _chosen_sets(selection: Selection, notices: list[str]) -> list[Config]:
    if selection.files and selection.problem is None:
        if len(selection.files) == 1 and any("public" in each for each in selection.sets):
            return _public_sets(selection.sets, Path(selection.files[0]).expanduser(), notices)
        raise InputError(f"files needs a problem: one of {', '.join(family_names())}.")
    if selection.files:
        if selection.sets:
            notices.append("The files take the place of the named instances.")
        return [{"problem": selection.problem, "files": selection.files}]
    if not selection.sets:
        raise InputError("Give instances: problem=... files=..., or instances=NAME.")
    wanted = selection.problem and get_family(selection.problem).name
    sets = [
        s for s in selection.sets if not wanted or wanted == get_family(str(s.get("problem"))).name
    ]
    if not sets:
        raise InputError(f"The named instances hold no {wanted} problem.")
    return [_generated(each) for each in sets]


def _generated(entry: Config) -> Config:
    return {key: value for key, value in entry.items() if key not in ("public", "public_options")}


def _public_sets(sets: list[Config], folder: Path, notices: list[str]) -> list[Config]:
    """Each set's `public` files, found by name anywhere below the folder, in place of what it generates."""
    if not folder.is_dir():
        raise InputError(
            f"Without a problem, files must be a folder, and '{folder}' is none.{suggest_path(folder)}"
        )
    below = {bare_name(file.name): file for file in reversed(find_files(str(folder)))}
    chosen = []
    for each in sets:
        wanted = [name.partition("#") for name in as_list(each.get("public"))]
        found = [f"{below[name]}{mark}{number}" for name, mark, number in wanted if name in below]
        if missing := [name for name, _, _ in wanted if name not in below]:
            notices.append(f"'{folder}' lacks {', '.join(dict.fromkeys(missing))}.")
        options = each.get("public_options") or {}
        chosen.append(
            {"problem": each.get("problem"), "files": found, "name": each.get("name"), **options}
            if found
            else _generated(each)
        )
    if not any("files" in each for each in chosen):
        raise InputError(f"'{folder}' holds none of the experiment's public instances.")
    return chosen


def _load_set(entry: Config, read_options: Config) -> list[NamedInstance]:
    if "problem" not in entry or ("files" in entry) == ("generate" in entry):
        raise InputError(f"A set needs 'problem', and either 'files' or 'generate': {entry}.")
    problem = str(entry.pop("problem"))
    name = None if (given := entry.pop("name", None)) is None else str(given)
    if "files" in entry:
        patterns = as_list(entry.pop("files"))
        options = entry | read_options
        return [
            in_set(each, name or files)
            for files in patterns
            for each in load_instances(files, problem, **options)
        ]
    recipe = entry.pop("generate") or {}
    if not isinstance(recipe, dict):
        raise InputError(f"'generate' must hold the generator's parameters, not '{recipe}'.")
    for key in entry.keys() - {"seed", "count"}:
        raise unknown_name(
            "key of a set", key, ["problem", "files", "generate", "seed", "count", "name"]
        )
    for key in read_options.keys() - set(get_family(problem).defining_options):
        raise InputError(f"'{key}' applies to files, not to generated instances.")
    return [
        in_set(each, name) for each in generate_instances(problem, recipe | read_options, **entry)
    ]
