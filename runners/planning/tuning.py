"""What tuning has found, as a config of the algorithm."""

from copy import deepcopy
from functools import reduce

import yaml

from .selection import Config


def tuned_config(found: Config, configs: list[Config]) -> str:
    """`algorithm=STUDY/tuned.yaml` runs it. `configs` are the trials'."""
    best = found.get("best_params")
    if best is None:
        # Several objectives have no one best setting.
        return yaml.safe_dump(found, sort_keys=False)
    wanted = {key: value for key, value in best.items() if key.startswith("algorithm.")}
    trial = max(
        configs, key=lambda config: sum(_at(config, key) == value for key, value in wanted.items())
    )
    # The best trial may be a stored one, of an earlier command.
    setting = deepcopy(trial["algorithm"])
    for key, value in wanted.items():
        _, *groups, last = key.split(".")
        reduce(lambda group, name: group.setdefault(name, {}), groups, setting)[last] = value
    setting["label"] = (
        f"{setting.get('label') or setting.get('function') or setting['name']} (tuned)"
    )
    record = {"best_params": best, "best_value": found.get("best_value")}
    return yaml.safe_dump(setting | record, allow_unicode=True, sort_keys=False)


def _at(config: Config, key: str) -> object:
    value: object = config
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    return value
