# Linderoth and Ralphs call a tree with cuts at its root alone "cut and branch".
name: mip/branch_and_bound
label: mip/cut_and_branch
