# @package _global_
# Tables 6.2 to 6.7 of Sherali and Al-Yakoob: the aggregate model, both rolling horizons with their
# bounds, and the manual practice. `fleet/tabu` is not from the chapter.
defaults:
  - override /instances: fleet_paper

time_limit: 20
study: results/fleet_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: fleet/ad_hoc,fleet/rolling_horizon,fleet/block_horizon,fleet/tabu,highs
