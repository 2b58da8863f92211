"""What tuning has found, as a config of the algorithm."""

from collections.abc import Callable, Iterable

import yaml

from ..store.records import Result
from .selection import Config


def with_training_instances(tuned: str, results: Iterable[Result]) -> str:
    """Add the instances of the trials to the config, so that no claim about it rests on them."""
    config = yaml.safe_load(tuned)
    training = {*config.get("tuned_on", ()), *(result.fingerprint for result in results)}
    config["tuned_on"] = sorted(training)
    return yaml.safe_dump(config, allow_unicode=True, sort_keys=False)


def tuned_config(found: str, algorithm_with: Callable[[list[str]], Config]) -> str:
    """`algorithm=STUDY/tuned.yaml` runs it. `found` is the YAML that the sweeper has written.

    The best trial may be a stored one, so its config is composed anew from its overrides.
    """
    shown = yaml.safe_load(found.replace("++", ""))
    if "best_params" not in shown:
        # Several objectives have no one best setting.
        return yaml.safe_dump(shown, sort_keys=False)
    best = yaml.safe_load(found)["best_params"]
    setting = dict(algorithm_with([f"{key}={value}" for key, value in best.items()]))
    setting["label"] = (
        f"{setting.get('label') or setting.get('function') or setting['name']} (tuned)"
    )
    record = {key: shown[key] for key in ("best_params", "best_value")}
    return yaml.safe_dump(setting | record, allow_unicode=True, sort_keys=False)
