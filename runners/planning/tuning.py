"""What tuning has found, as a config of the algorithm."""

from collections.abc import Callable

import yaml

from .selection import Config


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
