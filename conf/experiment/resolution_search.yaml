# @package _global_
# Chapter 4 of Posta's thesis: Resolution Search against branch and bound on the same relaxation.
defaults:
  - override /instances: resolution

via_model: false
study: results/resolution_search

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        gap/posta,gap/resolution_search,gap/resolution_search_as_published,
        ufl/posta,ufl/resolution_search,ufl/resolution_search_as_published,
        mip/branch_and_bound,mip/resolution_search
