# @package _global_
# What each design choice of Karlof's chapter 10 is worth: none, each alone, all but one, and all.
# For MIPLIB, add: problem=mip files=FOLDER time_limit=60
defaults:
  - override /instances: mip_structured
  - override /algorithm: mip/branch_and_bound

algorithm:
  heuristic_share: 0

time_limit: 5
study: results/mip_choices

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      +algorithm: >-
        {label: none},
        {label: only_presolve, presolve: true},
        {label: only_fixing, reduced_cost_fixing: true},
        {label: only_covers, cover_cuts: true},
        {label: only_cliques, clique_cuts: true},
        {label: only_gomory, gomory_cuts: true},
        {label: only_diving, diving: true},
        {label: no_presolve, reduced_cost_fixing: true, cover_cuts: true, clique_cuts: true, gomory_cuts: true, diving: true},
        {label: no_fixing, presolve: true, cover_cuts: true, clique_cuts: true, gomory_cuts: true, diving: true},
        {label: no_covers, presolve: true, reduced_cost_fixing: true, clique_cuts: true, gomory_cuts: true, diving: true},
        {label: no_cliques, presolve: true, reduced_cost_fixing: true, cover_cuts: true, gomory_cuts: true, diving: true},
        {label: no_gomory, presolve: true, reduced_cost_fixing: true, cover_cuts: true, clique_cuts: true, diving: true},
        {label: no_diving, presolve: true, reduced_cost_fixing: true, cover_cuts: true, clique_cuts: true, gomory_cuts: true},
        {label: all, presolve: true, reduced_cost_fixing: true, cover_cuts: true, clique_cuts: true,
        gomory_cuts: true, diving: true}
