# @package _global_
# Tables 1 to 3 and 7 of Briant and Naddef: what the reduction alone fixes and proves, for each k.
defaults:
  - override /instances: odmp_paper
  - override /algorithm: odmp/reduction_only

time_limit: 60
study: results/odmp_tables

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      k: range(5,21)
