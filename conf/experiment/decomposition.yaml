# @package _global_
# The bounds of Ralphs and Galati's six methods over time, beside branch and price and HiGHS.
# `count.lp_bound` and `count.root_bound` are the bounds before rounding.
# For public assignment problems, add: files=FOLDER. For models with .dec files: problem=mip files=FOLDER
defaults:
  - override /instances: decomposition

time_limit: 5
study: results/decomposition

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        mip/cutting_planes,mip/dantzig_wolfe,mip/lagrangian,mip/price_and_cut,mip/relax_and_cut,
        mip/decompose_and_cut,mip/branch_and_price,highs
