"""From resolved configs, which are plain mappings, to checked jobs."""

from collections.abc import Sequence
from dataclasses import replace

from ...problems import InputError
from ...problems.errors import unknown_name
from ..execution.methods import Method, find_method, method_names
from ..store.limits import Limits, parse_limits
from .instance_limits import read_limits, split_by_limits
from .jobs import Job, Setup, parse_seeds, sweep_lists
from .selection import Config, InstanceStore, Selection, as_list, reading_options

_JOB_KEYS = (
    "algorithm",
    "instances",
    "problem",
    "files",
    "seeds",
    "via_model",
    "limits",
    "target_gap",
    *Limits.parameter_names(),
)
_FOR_SOLVERS = ("formulation", "start", "start_share", "options", "permute")
_TUNING_RECORD = ("best_params", "best_value", "tuned_on")
"""What `tuned.yaml` has beside the algorithm's setting."""
_SETUP_KEYS = (
    "study",
    "workers",
    "redo_older",
    "reuse_finished",
    "dry_run",
    "report",
    "score",
    "ray",
    "mlflow",
)


def parse_setup(configs: Sequence[Config]) -> Setup:
    first = configs[0]
    for key in _SETUP_KEYS:
        if any(config.get(key) != first.get(key) for config in configs):
            raise InputError(f"'{key}' cannot be swept: all runs of a command share it.")
    nested = {"ray": ["address"], "mlflow": ["enabled", "uri"]}
    values = {key: first.get(key) for key in _SETUP_KEYS if key not in nested}
    for key, inner in nested.items():
        if not isinstance(first.get(key), dict) or set(first[key]) != set(inner):
            known = " and ".join(f"'{key}.{name}'" for name in inner)
            raise InputError(f"'{key}' holds only {known}.")
        values |= {f"{key}_{name}": first[key][name] for name in inner}
    return Setup.from_mapping(values, "config")


def parse_jobs(
    configs: Sequence[Config], store: InstanceStore, notices: list[str]
) -> list[list[Job]]:
    """Each config's jobs. All is checked before the first instance is read, which can take long."""
    if len({c["seeds"] for c in configs if isinstance(c.get("seeds"), int)}) > 1:
        raise InputError("seeds=N is a count and cannot be swept. Name seeds as seeds=[1,2,3].")
    jobs = _without_instances(configs, notices)
    selections = [_parse_selection(config) for config in configs]
    files = [None if config.get("limits") is None else str(config["limits"]) for config in configs]
    tables = {file: read_limits(file) for file in files}
    instances = [store.select(selection, notices) for selection in selections]
    return [
        [
            part
            for job in own
            for part in split_by_limits(
                replace(job, instances=selected), tables[file], config.get("target_gap"), notices
            )
        ]
        for config, own, selected, file in zip(configs, jobs, instances, files, strict=True)
    ]


def _without_instances(configs: Sequence[Config], notices: list[str]) -> list[list[Job]]:
    """A parameter goes to those algorithms of the sweep that have it. At least one must."""
    choices = [algorithm_choice(config) for config in configs]
    found: dict[str, Method] = {}
    methods = []
    for name, _, values in choices:
        which = repr([name, values.get("function"), values.get("command")])
        methods.append(
            found.get(which) or found.setdefault(which, find_method(name, _selection(values)))
        )
    jobs: list[list[Job]] = []
    for config, method, (name, label, values) in zip(configs, methods, choices, strict=True):
        label = label or method.label
        own = _own_values(method, label, values, list(found.values()), notices)
        jobs.append([])
        for setting in sweep_lists(method, own):
            chosen = (
                find_method(name, method.selection | setting, method.code)
                if "start" in setting
                else method
            )
            jobs[-1].append(_parse_job(config, chosen, label, chosen.resolve(setting)))
    return jobs


def _selection(values: Config) -> Config:
    return {key: values[key] for key in ("function", "command") if key in values}


def _own_values(
    method: Method, label: str | None, values: Config, methods: list[Method], notices: list[str]
) -> Config:
    """Those of the values that go to this one of the sweep's methods."""
    users = [each for each in methods if each.names is None or "start" in each.names]
    # `start` may as well be a parameter of a user's function.
    start = str(values.get("start"))
    foreign_start = (
        values.get("start") is not None
        and start not in method_names()
        and not {":", "/"} & set(start)
    )
    anywhere = {key for each in methods for key in [*each.known_keys, *each.selection]}
    own = {}
    for key, value in values.items():
        if key in method.selection or (key in ("function", "command") and key in anywhere):
            continue
        if method.names is None:
            # A function that declares nothing gets everything, but what is plainly for a solver.
            source = b"".join(method.code.files.values()) if method.code else key.encode()
            takes = key not in _FOR_SOLVERS or key not in anywhere or key.encode() in source
        else:
            takes = method.takes(key) and not (
                key == "start" and foreign_start and users and method not in users
            )
        if takes:
            own[key] = value
        elif key in anywhere or any(each.names is None for each in methods):
            notices.append(f"{label or method.name} has no parameter '{key}', and runs without it.")
        else:
            owners = dict.fromkeys(each.label or each.name for each in methods)
            raise unknown_name(f"{' or '.join(owners)} parameter", key, anywhere)
    return own


def algorithm_choice(config: Config) -> tuple[str, str | None, Config]:
    values = config.get("algorithm")
    if not isinstance(values, dict) or "name" not in values:
        raise InputError(
            "Choose an algorithm (algorithm=highs) or an experiment (experiment=quickstart). "
            "A config of your own needs a 'name'. 'boundbench list' shows them all."
        )
    values = {key: value for key, value in values.items() if key not in _TUNING_RECORD}
    label = values.pop("label", None)
    return str(values.pop("name")), None if label is None else str(label), values


def _parse_job(config: Config, method: Method, label: str | None, params: Config) -> Job:
    if not isinstance(via_model := config.get("via_model"), bool):
        raise InputError(f"via_model must be true or false, not '{via_model}'.")
    return Job(
        method=method,
        label=label,
        params=params,
        seeds=parse_seeds(config.get("seeds")),
        limits=parse_limits(*(config.get(name) for name in Limits.parameter_names())),
        instances=[],
        via_model=via_model,
        tuned_on=frozenset(as_list(config["algorithm"].get("tuned_on"))),
    )


def _parse_selection(config: Config) -> Selection:
    instances = config.get("instances") or {"sets": []}
    sets = instances.get("sets") if isinstance(instances, dict) else None
    if not isinstance(sets, list) or not all(isinstance(each, dict) for each in sets):
        raise InputError("An instances config must hold 'sets', a list of mappings.")
    problem = None if config.get("problem") is None else str(config["problem"])
    # Any other key is for the family's reader.
    keys = [*_JOB_KEYS, *_SETUP_KEYS]
    options = {key: value for key, value in config.items() if key not in keys and value is not None}
    if options:
        known = reading_options(as_list(problem))
        for key in options.keys() - known:
            raise unknown_name("key", key, [*keys, *known])
    if isinstance(instances, dict) and instances.get("name"):
        sets = [{"name": instances["name"]} | each for each in sets]
    return Selection(problem, as_list(config.get("files")), sets, options)
