# All the switches on. Linderoth and Ralphs call a tree with cuts at its root alone "cut and branch".
name: mip/branch_and_bound
label: mip/cut_and_branch
presolve: true
reduced_cost_fixing: true
cover_cuts: true
clique_cuts: true
gomory_cuts: true
diving: true
