"""Algorithms for integer programs. Each takes any family, through its MIP model."""

NAMES = (
    "branch_and_bound",
    "grasp",
    "lns",
    "local_search",
    "relax_and_fix",
    "resolution_search",
    "state_enumeration",
    "tabu",
)
