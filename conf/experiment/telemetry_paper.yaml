# @package _global_
# Figures 8.1 and 8.2 of Panton, John and Mason: the counter `efficiency`, and the time, by bit rate.
# Their rival was a commercial local search. Ours stands in for it.
defaults:
  - override /instances: telemetry_paper

time_limit: 10
study: results/telemetry_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: telemetry/set_packing_as_published,telemetry/set_packing,telemetry/greedy,telemetry/local_search
