# @package _global_
# The two large problems in section 4.2 of Guignard and Spielberg's paper.
# `highs` stands for the general code that it recommends to users.
defaults:
  - override /instances: maintenance_paper

time_limit: 10
study: results/maintenance_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: maintenance/enumeration_as_published,maintenance/tabu,highs
