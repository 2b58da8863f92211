# @package _global_
# Chapter 10 of Karlof: profiles of solvers. It needs the extras scip and cpsat.
# For MIPLIB, add: problem=mip files=FOLDER time_limit=7200
defaults:
  - override /instances: mip_mixed

study: results/mip_solvers

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: highs,scip,cpsat,cpsat_interleaved,mip/branch_and_bound
