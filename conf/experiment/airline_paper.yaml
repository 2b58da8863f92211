# @package _global_
# Table 5.1 of Yan and Lin's chapter. Its row SSP is the counter `first_profit` of airline/ssp with all
# switches off. `highs` adds the optima, which the chapter did not have.
defaults:
  - override /instances: airline_paper

time_limit: 5
study: results/airline_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: airline/lagrangian,airline/ssp,highs
