"""Checking runs against brute force."""

from functools import cache

import pytest

from boundbench.problems import get_family

MIDDLING = {
    "boop": {"variables": 300, "clauses": 2000},
    "gap": {"type": "d", "agents": 10, "jobs": 120},
    "maxsat": {"variables": 150, "clauses": 1200, "hard": 200},
    "mip": {"rows": 10, "columns": 100},
    "odmp": {"models": 150, "k": 12},
    "pmedian": {"vertices": 70, "edges": 400, "p": 5},
    "scp": {"type": "size_plus", "rows": 100, "columns": 400, "density": 0.05},
    "ufl": {"type": "kg_b", "facilities": 60, "customers": 60},
}
"""Recipes of instances that nothing solves at once."""

REPEATABLE = {
    "boop": {"variables": 25, "clauses": 90},
    "gap": {"type": "d", "agents": 4, "jobs": 30},
    "maxsat": {"variables": 18, "clauses": 110},
    "mip": {"rows": 4, "columns": 25},
    "odmp": {"models": 60, "k": 8},
    "pmedian": {"vertices": 30, "edges": 90, "p": 4},
    "scp": {"type": "size_plus", "rows": 30, "columns": 50},
    "ufl": {"type": "kg_b", "facilities": 16, "customers": 25},
}
"""Recipes of instances that take a little search."""


@cache
def solved_case(problem, seed):
    return get_family(problem).solved_case(seed)


def assert_sound(run, instance, optimum, exact, case=""):
    """No claim of an `Inline` run is false, and an exact method's claims settle the instance."""
    assert not run.referee.fault, case
    if optimum is None:
        assert run.status == "infeasible" if exact else run.primal is None, case
        return
    sign, slack = instance.objective.sign, 1e-9 * max(1, abs(optimum))
    assert run.status != "infeasible", case
    for bound in run.bounds:
        rounded = instance.objective.round_bound(bound)
        assert sign * (rounded - optimum) <= (0 if instance.objective.integral else slack), case
    if exact:
        assert run.status == "optimal", case
        # A continuous column may use the feasibility tolerance.
        mixed = instance.problem == "mip" and not instance.mip_model().integer.all()
        assert run.primal == pytest.approx(optimum, rel=2e-9, abs=1e-4 if mixed else 2e-9), case
