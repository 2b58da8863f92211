# @package _global_
# What Guignard's facets close of the LP's gap: `count.lp_bound` and `count.root_bound`, beside the
# optimum of ufl/posta. For Kochetov's gap sets, add: files=FOLDER
defaults:
  - override /instances: ufl_facets

time_limit: 10
study: results/ufl_facets

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: ufl/facets_as_published,ufl/facets,ufl/posta
