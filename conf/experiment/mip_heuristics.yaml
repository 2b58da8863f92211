# @package _global_
# Heuristics for any MIP against exact solvers. It needs the extra scip.
# For MIPLIB, add: problem=mip files=FOLDER
defaults:
  - override /instances: mip_mixed

study: results/mip_heuristics

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: mip/local_search,mip/grasp,mip/lns,mip/relax_and_fix,highs,scip
