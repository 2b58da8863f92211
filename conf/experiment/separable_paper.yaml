# @package _global_
# Section 2.5 of Li, Sun and Wang's chapter, which times no rival. The level cut takes the polynomial
# programs and the domain cut the knapsacks: each skips the other's instances.
defaults:
  - override /instances: separable_paper

time_limit: 10
study: results/separable_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        separable/level_cut,separable/level_cut_as_published,
        separable/domain_cut,separable/domain_cut_as_published,separable/tabu,highs
