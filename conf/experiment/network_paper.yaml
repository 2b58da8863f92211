# @package _global_
# The table in section 7.2 of Guignard and Spielberg's report. The counters `initial_bound` and
# `after_...` are its upper rows. `highs` adds the optima, which the paper did not have.
defaults:
  - override /instances: network_paper

time_limit: 10
study: results/network_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: network/dual_ascent,network/tabu,highs
