"""The referee's transportation problem. It is an LP for SciPy, and shares nothing with the algorithms."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_NEAREST = 4
_COST_RANGE = 1e3
"""The LP's dearest link costs this much."""
_TOLERANCE = 1e-9


def cheapest_shares(costs: Floats, demands: Ints, capacities: Ints) -> Floats:
    """Each site's share of each customer's demand. The capacities must suffice."""
    shares = np.zeros(costs.shape)
    nearest, needy = costs.argmin(axis=0), demands > 0
    shares[nearest, np.arange(demands.size)] = 1.0
    if (shares @ demands > capacities).any():
        extra = (costs - costs.min(axis=0))[:, needy] / demands[needy]
        shares[:, needy] = _cheapest_flows(extra, demands[needy], capacities) / demands[needy]
    return shares


def _cheapest_flows(costs: Floats, demands: Ints, capacities: Ints) -> Floats:
    """The LP starts with a few links, and takes in those that its dual values call for.

    An unused link that is far dearer than the used ones is taken out once: it would drown their digits.
    """
    links = costs.argsort(axis=0).argsort(axis=0) < _NEAREST
    links |= _north_west_corner(demands, capacities)
    was_out = np.zeros_like(links)
    while True:
        scale = (costs[links].max() or 1.0) / _COST_RANGE
        flows, reduced = _solve(costs / scale, demands, capacities, links)
        if costs[flows > 0].max() == 0:
            return flows
        drowning = links & ~was_out & (costs > _COST_RANGE * costs[flows > 0].max())
        entering = ~links & (reduced < -_TOLERANCE)
        if drowning.any():
            links, was_out = links & ~drowning, was_out | drowning
        elif entering.any():
            links |= entering & (reduced.argsort(axis=0).argsort(axis=0) < _NEAREST)
        else:
            return flows


def _north_west_corner(demands: Ints, capacities: Ints) -> Bools:
    """The links of one solution: the sites are filled in their order."""
    filled, served = np.cumsum(capacities)[:, None], np.cumsum(demands)
    return np.asarray((filled > served - demands) & (filled - capacities[:, None] < served))


def _solve(costs: Floats, demands: Ints, capacities: Ints, links: Bools) -> tuple[Floats, Floats]:
    """The flows, which are whole, and the reduced costs of all links."""
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    sites, customers = links.nonzero()
    columns, ones, lot = np.arange(sites.size), np.ones(sites.size), max(1, demands.sum() >> 16)
    tolerances = {f"{side}_feasibility_tolerance": _TOLERANCE for side in ("primal", "dual")}
    result = linprog(
        costs[links],
        A_ub=csc_array((ones, (sites, columns)), shape=(capacities.size, sites.size)),
        b_ub=capacities / lot,
        A_eq=csc_array((ones, (customers, columns)), shape=(demands.size, sites.size)),
        b_eq=demands / lot,
        method="highs-ds",
        options={"presolve": False, **tolerances},
    )
    if not result.success:
        raise RuntimeError(f"The transportation problem was not solved: {result.message}")
    flows = np.zeros(costs.shape)
    flows[links] = np.maximum(np.rint(result.x * lot), 0)
    return flows, costs - result.ineqlin.marginals[:, None] - result.eqlin.marginals
