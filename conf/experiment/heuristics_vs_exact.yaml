# @package _global_
# Every family's heuristics and exact methods against HiGHS, in at most 50 minutes on two cores.
# For public instances, add: files=FOLDER
defaults:
  - override /instances: every_family

time_limit: 10
via_model: false
study: results/heuristics_vs_exact

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        gap/tabu,gap/grasp,gap/posta,gap/nauss,gap/resolution_search,
        ufl/tabu,ufl/grasp,ufl/posta,ufl/dual_ascent,ufl/benders,ufl/dantzig_wolfe,ufl/resolution_search,
        cflp/tabu,cflp/grasp,cflp/lagrangian,cflp/dual_ascent,
        network/tabu,network/dual_ascent,
        boop/tabu,boop/grasp,boop/pam_mcv,boop/weighting,
        scp/greedy,scp/lagrangian,scp/tabu,scp/grasp,scp/paixao,
        odmp/greedy,odmp/tabu,odmp/briant_naddef,
        pmedian/tabu,pmedian/grasp,pmedian/annealing,pmedian/bundle,
        fleet/tabu,fleet/ad_hoc,fleet/rolling_horizon,fleet/block_horizon,
        maintenance/tabu,maintenance/enumeration,
        airline/lagrangian,airline/ssp,
        telemetry/local_search,telemetry/set_packing,
        assortment/local_search,assortment/column_generation,
        separable/tabu,separable/level_cut,
        mip/tabu,mip/branch_and_bound,mip/state_enumeration,mip/resolution_search,
        highs
