# @package _global_
# Heuristics against exact methods on generated instances, in about a minute once they are compiled.
defaults:
  - override /instances: quickstart

time_limit: 0.5
study: results/quickstart

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        gap/tabu,gap/grasp,gap/posta,gap/nauss,ufl/tabu,ufl/grasp,ufl/posta,
        boop/tabu,boop/grasp,boop/pam_mcv,highs
