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
        {label: none, presolve: false, reduced_cost_fixing: false, cover_cuts: false, clique_cuts: false,
        gomory_cuts: false, diving: false},
        {label: only_presolve, reduced_cost_fixing: false, cover_cuts: false, clique_cuts: false, gomory_cuts: false, diving: false},
        {label: only_fixing, presolve: false, cover_cuts: false, clique_cuts: false, gomory_cuts: false, diving: false},
        {label: only_covers, presolve: false, reduced_cost_fixing: false, clique_cuts: false, gomory_cuts: false, diving: false},
        {label: only_cliques, presolve: false, reduced_cost_fixing: false, cover_cuts: false, gomory_cuts: false, diving: false},
        {label: only_gomory, presolve: false, reduced_cost_fixing: false, cover_cuts: false, clique_cuts: false, diving: false},
        {label: only_diving, presolve: false, reduced_cost_fixing: false, cover_cuts: false, clique_cuts: false, gomory_cuts: false},
        {label: no_presolve, presolve: false},
        {label: no_fixing, reduced_cost_fixing: false},
        {label: no_covers, cover_cuts: false},
        {label: no_cliques, clique_cuts: false},
        {label: no_gomory, gomory_cuts: false},
        {label: no_diving, diving: false},
        {label: all}
