"""For each family: `small(seed)`, an awkward instance; `optimum(instance)`, by brute force; and the
recipes `MIDDLING`, which nothing solves at once, and `REPEATABLE`, which takes a little search."""

from functools import cache
from importlib import import_module

import pytest


def oracle(problem):
    return import_module(f"{__name__}.{problem}")


@cache
def solved_case(problem, seed):
    """A small instance and its optimum, which is `None` if it is infeasible."""
    instance = oracle(problem).small(seed)
    return instance, oracle(problem).optimum(instance)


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
        assert run.primal == pytest.approx(optimum, rel=2e-9, abs=2e-9), case
