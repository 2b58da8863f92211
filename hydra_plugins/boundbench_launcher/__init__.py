"""Hydra's launcher for boundbench: it hands a whole batch of jobs to one call.

So one plan, one Ray pool and one journal serve a sweep. Hydra imports this package in every
application of the environment, which is why it imports nothing of boundbench.
"""

from collections.abc import Sequence

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig, OmegaConf


class BatchLauncher(Launcher):
    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._loader = hydra_context.config_loader
        self._run_batch = task_function
        self._config = config

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        configs = []
        for overrides in job_overrides:
            config = self._loader.load_sweep_config(self._config, list(overrides))
            job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
            # With one cache for all jobs, `${now:...}` is the same in each.
            OmegaConf.copy_cache(self._config, job)
            values = OmegaConf.to_container(job, resolve=True, throw_on_missing=True)
            # Only Hydra knows the name of the file that the instances were chosen with.
            chosen = config.hydra.runtime.choices.get("instances")
            if chosen and isinstance(values, dict) and isinstance(values.get("instances"), dict):
                values["instances"].setdefault("name", chosen)
            configs.append(values)
            OmegaConf.copy_cache(job, self._config)
        return [
            JobReturn(overrides=overrides, status=JobStatus.COMPLETED, _return_value=score)
            for overrides, score in zip(job_overrides, self._run_batch(configs), strict=True)
        ]
