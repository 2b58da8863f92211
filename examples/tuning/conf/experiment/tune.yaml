# @package _global_
defaults:
  - override /instances: training
  - override /algorithm: gap/grasp
  - override /hydra/sweeper: optuna

time_limit: 0.2
study: results/tuning

hydra:
  mode: MULTIRUN
  sweeper:
    direction: minimize
    n_trials: 20
    n_jobs: 2
    sampler: {seed: 0}
    params:
      algorithm.alpha: interval(0, 1)
      algorithm.noise: tag(log, interval(0.01, 1))
