"""Checking runs against brute force."""

from functools import cache
from importlib import import_module

import pytest

from boundbench.problems import get_family


def recipes(problem):
    """The family's module that has `MIDDLING` and `REPEATABLE`."""
    return import_module(f"boundbench.problems.{problem}.generators")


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
        # A solver may bend a row within its tolerance, and so end a hair below the exact value.
        may_bend = run.uses_a_model and getattr(instance, "sourcing", None) == "multi"
        assert run.status == "optimal" or (may_bend and max(run.bounds) > optimum - 2000 * slack), (
            case
        )
        # A continuous column may use the feasibility tolerance.
        mixed = instance.problem == "mip" and not instance.mip_model().integer.all()
        assert run.primal == pytest.approx(optimum, rel=2e-9, abs=1e-4 if mixed else 2e-9), case
