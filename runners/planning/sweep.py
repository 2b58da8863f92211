"""Composing and sweeping a study's configs with Hydra."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from hydra import initialize_config_module
from hydra._internal.callbacks import Callbacks
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hydra_plugins.boundbench_launcher import BatchLauncher

from ...problems import InputError
from ...problems.reading.paths import suggest_path
from ...problems.reading.text import read_text
from ...problems.user_code import entry_points
from .algorithm_choice import spell_out
from .overrides import GROUPS, explain, prepare_override
from .selection import Config, reading_options
from .stored_trials import StoredTrials
from .tuning import tuned_config

BatchFunction = Callable[[list[Config]], list[float]]
"""Runs a batch of jobs, given their resolved configs, and returns each one's score."""


def sweep(
    overrides: Sequence[str],
    multirun: bool,
    config_dir: Path | None,
    run_batch: BatchFunction,
    trials: StoredTrials | None = None,
) -> str | None:
    """Have Hydra's sweeper hand all its jobs to `run_batch`. A single run is a sweep of one.

    Returns the best setting that a tuning sweeper has found, as YAML. If it has a storage, `trials` is
    opened on that.
    """
    with _config_loader(config_dir) as (loader, extra), tempfile.TemporaryDirectory() as scratch:
        readers = _reading_options(overrides)

        def prepare(override: str) -> str:
            key, _, value = override.partition("=")
            if key == "algorithm":
                known = _options(loader)["algorithm"] if re.search(r"[*]|\.yaml", value) else []
                return f"algorithm={spell_out(value, known, extra)}"
            return prepare_override(override, readers)

        try:
            prepared = [prepare(override) for override in overrides]
            config = loader.load_configuration("config", prepared, RunMode.MULTIRUN)
            arguments = cast(list[str], OmegaConf.to_container(config.hydra.overrides.task))
            _check_sweeps(arguments, multirun or config.hydra.mode == RunMode.MULTIRUN)
            _adapt(config, scratch, prepare)
            if trials and "n_trials" in config.hydra.sweeper:
                run_batch = _for_tuning(run_batch, config, trials)
            # Hydra's own scan for plugins misses those of an editable install.
            Plugins.instance().register(BatchLauncher)
            context = HydraContext(config_loader=loader, callbacks=Callbacks(config))
            sweeper = Plugins.instance().instantiate_sweeper(
                hydra_context=context, task_function=run_batch, config=config
            )
            # The launcher composes every job before any runs. Doing so twice would take seconds.
            vars(sweeper)["validate_batch_is_legal"] = lambda _: None
            sweeper.sweep(arguments)
            tuned = Path(scratch, "optimization_results.yaml")
            if not tuned.exists():
                return None
            algorithm_with = partial(_algorithm_of_trial, loader, config, arguments)
            return tuned_config(tuned.read_text(encoding="utf-8"), algorithm_with)
        except (HydraException, OmegaConfBaseException) as error:
            raise explain(error, [*_keys(loader), *readers], _options(loader)) from None
        except (YAMLError, UnicodeError) as error:
            raise InputError(f"A config file is not valid YAML: {error}") from None
        except ValueError as error:
            if trials and trials.is_resuming and not isinstance(error, InputError):
                reason = f"Optuna refuses their search space ({str(error).rstrip('.')})"
                raise trials.refusal(reason) from None
            raise


def _for_tuning(
    run_batch: BatchFunction, config: DictConfig, trials: StoredTrials
) -> BatchFunction:
    sweeper = config.hydra.sweeper
    if config.dry_run:
        # All trials in one plan. They have no scores, and so are not stored.
        sweeper.n_jobs, sweeper.storage = sweeper.n_trials, None
        return lambda configs: [0.0] * len(run_batch(configs))
    if sweeper.get("storage"):
        trials.open(str(sweeper.storage), sweeper.get("study_name"))
    return run_batch


def _algorithm_of_trial(
    loader: Any, config: DictConfig, arguments: list[str], chosen: list[str]
) -> Config:
    """The algorithm's config, with the values that the sweeper has `chosen` for the swept keys."""
    params = config.hydra.sweeper.get("params") or {}
    given = [*(f"{key}={value}" for key, value in params.items()), *arguments]
    parser = OverridesParser.create()
    fixed = [each for each in given if not parser.parse_override(each).is_sweep_override()]
    trial = loader.load_sweep_config(config, [*fixed, *chosen])
    return cast(Config, OmegaConf.to_container(trial.algorithm, resolve=True))


def algorithm_config(name: str, config_dir: Path | None) -> Config:
    """What `algorithm=NAME` stands for."""
    configs: list[Config] = []

    def collect(batch: list[Config]) -> list[float]:
        configs.extend(batch)
        return [0.0] * len(batch)

    sweep([f"algorithm={name}"], True, config_dir, collect)
    if len(configs) > 1:
        raise InputError(f"'{name}' is several algorithms. 'boundbench run -m' compares them.")
    return dict(configs[0]["algorithm"] or {})


def config_options(config_dir: Path | None = None) -> dict[str, list[str]]:
    """The options of the groups `algorithm`, `experiment` and `instances`."""
    with _config_loader(config_dir) as (loader, _):
        return _options(loader)


def config_text(group: str, name: str, config_dir: Path | None) -> str:
    """An option's YAML file. One that a package registers has none."""
    for folder in filter(None, [config_dir, Path(__file__).parents[2] / "conf"]):
        if (path := folder / group / f"{name}.yaml").is_file():
            return read_text(path)
    return f"name: {name}"


@contextmanager
def _config_loader(config_dir: Path | None) -> Iterator[tuple[Any, Path]]:
    """The loader, and a scratch folder in which it finds configs too."""
    if config_dir is not None and not config_dir.is_dir():
        raise InputError(f"There is no config folder '{config_dir}'.{suggest_path(config_dir)}")
    for name in entry_points("algorithms"):
        ConfigStore.instance().store(group="algorithm", name=name, node={"name": name})
    # The caller may be a Hydra application itself.
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with (
            initialize_config_module("boundbench.conf", version_base="1.3", job_name="boundbench"),
            tempfile.TemporaryDirectory() as recoded,
        ):
            loader = GlobalHydra.instance().config_loader()
            if config_dir is not None:
                # In front, so that a user's file wins over a shipped one of the same name.
                loader.get_search_path().prepend("user", f"file://{config_dir.absolute()}")
                _recode(config_dir, Path(recoded))
            loader.get_search_path().prepend("user", f"file://{recoded}")
            loader.repository.initialize_sources(loader.get_search_path())  # type: ignore[attr-defined]
            yield loader, Path(recoded)
    finally:
        GlobalHydra.instance().hydra = outer


def _recode(config_dir: Path, folder: Path) -> None:
    """Hydra reads only plain UTF-8, so a config that was saved otherwise gets a copy in the folder."""
    for group in ("algorithm", "experiment", "instances"):
        for path in (config_dir / group).rglob("*.yaml"):
            text, copy = read_text(path).encode(), folder / path.relative_to(config_dir)
            if text != path.read_bytes().replace(b"\r\n", b"\n"):
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(text)


def _reading_options(overrides: Sequence[str]) -> set[str]:
    """With those of a user's family that the command names. A wrong name is explained later."""
    named = [each.removeprefix("problem=") for each in overrides if each.startswith("problem=")]
    with suppress(InputError):
        return reading_options(name for names in named for name in names.split(","))
    return reading_options()


def _check_sweeps(arguments: list[str], allowed: bool) -> None:
    for override in OverridesParser.create().parse_overrides(arguments):
        key = override.key_or_group
        if override.is_sweep_override() and not allowed:
            as_list = "" if key in GROUPS else ", or write a list as [a,b]"
            raise InputError(f"'{key}' has several values. Add -m to sweep over them{as_list}.")
        if (
            override.is_discrete_sweep()
            and next(iter(override.sweep_string_iterator()), None) is None
        ):
            raise InputError(
                f"'{(override.input_line or key).lstrip('+')}' sweeps over no value at all."
            )


def _adapt(config: DictConfig, scratch: str, prepare: Callable[[str], str]) -> None:
    """Send Hydra's own output away (the journal has it all), and open the swept parameters."""
    OmegaConf.set_readonly(config.hydra, False)
    with open_dict(config):
        config.hydra.sweep.dir = scratch
        if params := config.hydra.sweeper.get("params"):
            swept = [prepare(f"{key}={value}") for key, value in params.items()]
            config.hydra.sweeper.params = dict(each.split("=", 1) for each in swept)


def _keys(loader: Any) -> list[str]:
    config = loader.load_configuration("config", [], RunMode.RUN)
    groups = {key: node for key, node in config.items() if isinstance(node, DictConfig)}
    return [*config, *(f"{key}.{inner!s}" for key, node in groups.items() for inner in node)]


def _options(loader: Any) -> dict[str, list[str]]:
    def below(group: str) -> list[str]:
        folders = loader.get_group_options(group, ObjectType.GROUP)
        nested = [
            f"{f}/{name}" for f in folders if f != "__pycache__" for name in below(f"{group}/{f}")
        ]
        return [name for name in [*loader.get_group_options(group), *nested] if name[0] != "_"]

    return {group: below(group) for group in ("algorithm", "experiment", "instances")}
