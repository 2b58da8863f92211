# @package _global_
# Tables 9.2 and 9.3 of Daruka and Palekar: profit and time for each way of grouping the stores.
# `highs` is left out, since its model of the larger lines takes many gigabytes.
defaults:
  - override /instances: assortment_paper

time_limit: 20
study: results/assortment_paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: assortment/ungrouped,assortment/grouped,assortment/local_search
