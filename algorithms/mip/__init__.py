"""Algorithms for integer programs. Each takes any family, through its MIP model."""

NAMES = (
    "branch_and_bound",
    "branch_and_price",
    "cutting_planes",
    "dantzig_wolfe",
    "decompose_and_cut",
    "grasp",
    "lagrangian",
    "lns",
    "local_search",
    "price_and_cut",
    "relax_and_cut",
    "relax_and_fix",
    "resolution_search",
    "state_enumeration",
    "tabu",
)
