"""Preparing a command line for Hydra, and explaining what Hydra says about a wrong one."""

import os
import re
from collections.abc import Container, Iterable

from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException

from ...problems import InputError
from ...problems.errors import unknown_name

_PATH_KEYS = (
    "files",
    "decomposition",
    "limits",
    "study",
    "mlflow.uri",
    "problem",
    "algorithm.function",
    "algorithm.command",
)
GROUPS = ("algorithm", "experiment", "instances")


def prepare_override(override: str, readers: Container[str]) -> str:
    """The override as Hydra needs it. One that is valid as typed keeps its meaning."""
    key, equals, value = override.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(
            f"'{override}' is not of the form KEY=VALUE. If it is part of a glob, quote that: "
            "'files=data/c*'."
        )
    if key.lstrip("+").startswith("algorithm.options."):
        # SCIP's names have slashes, which Hydra's keys cannot.
        key = key.replace("/", ".")
    if key in GROUPS and re.fullmatch(r"\[.+\]", value):
        # Hydra would merge these configs, and so run only the last.
        return f"{key}={value[1:-1]}"
    if key in _PATH_KEYS or (key == "algorithm.start" and ".py:" in value):
        return f"{_open_parameter(key, readers)}={_quote_paths(value)}"
    return _open_parameter(key, readers) + equals + value


def _open_parameter(key: str, readers: Container[str]) -> str:
    """Let an algorithm's parameter, or an option of the `readers`, be set although no YAML file has it."""
    name = key.lstrip("+")
    return f"++{name}" if name.startswith("algorithm.") or name in readers else key


def explain(
    error: HydraException | OmegaConfBaseException,
    keys: Iterable[str],
    options: dict[str, list[str]],
) -> InputError:
    """Hydra's complaint in one message, with the near match among the keys or a group's options."""
    text = str(error).strip() or str(error.__cause__)
    if isinstance(error, MissingConfigException) and error.missing_cfg_file:
        if error.missing_cfg_file.endswith("sweeper/optuna"):
            return InputError(
                "Tuning needs an optional extra. In boundbench's folder: pip install '.[tune]'"
            )
        group, _, name = error.missing_cfg_file.partition("/")
        if group in options:
            return unknown_name(group, name, options[group])
    if match := re.match(r"Could not override '([^']+)'", text):
        return unknown_name("key", match[1], [*keys, *GROUPS])
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return InputError(" ".join(line for line in lines if not line.startswith("See http")))


def _quote_paths(value: str) -> str:
    """Hydra's grammar has no `#`, brackets or accents outside quotes, and reads `007` as a number."""
    if value in ("", "null") or "'" in value[:2] or '"' in value[:2] or "${" in value:
        return value
    path = value.partition("#")[0]
    # Unlike pathlib, these do not raise on a list that is too long for a name, or on an unknown `~user`.
    if "," in path and os.path.exists(os.path.expanduser(path)):  # noqa: PTH110, PTH111
        return _quote(value)
    if value.startswith("[") and value.endswith("]"):
        return f"[{_quote_paths(value[1:-1])}]"
    if re.fullmatch(r"(choice|shuffle|sort)\(.*\)", value):
        return value
    parts = [part.strip().replace("\\,", ",") for part in re.split(r"(?<!\\),", value)]
    return ",".join(part if part == "null" else _quote(part) for part in parts)


def _quote(text: str) -> str:
    return "'" + text.replace("'", "\\'") + "'"
