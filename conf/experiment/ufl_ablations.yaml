# @package _global_
# Figures 3.1 and 3.2 of Posta's thesis: the branching rules, the node order and the cache.
# For its instances, add: problem=ufl files=FOLDER_OF_GAP_A time_limit=7200
defaults:
  - override /instances: ufl_gap

time_limit: 30
study: results/ufl_ablations

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: ufl/posta_no_branch,ufl/posta_caches
