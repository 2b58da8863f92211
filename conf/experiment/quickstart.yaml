# @package _global_
# Heuristics against exact methods on generated instances, in about a minute.
defaults:
  - override /instances: gap_small

seeds: 2
time_limit: 2
study: results/quickstart

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: gap/tabu,gap/grasp,highs
