"""The peer of `overhead`: Hydra's stock Ray launcher, with each job logging to MLflow by itself.

A job does no work. It logs 12 parameters and 20 points of two curves, point by point, as MLflow's
tutorials do.
"""

import os

import hydra
from omegaconf import DictConfig


@hydra.main(version_base="1.3", config_path=None)
def job(config: DictConfig) -> None:
    import mlflow

    mlflow.set_tracking_uri(os.environ["PEER_TRACKING_URI"])
    with mlflow.start_run():
        mlflow.log_params({f"parameter_{k}": config.seed for k in range(12)})
        for step in range(20):
            mlflow.log_metrics({"primal": 100.0 - step, "dual": float(step)}, step=step)


if __name__ == "__main__":
    job()
