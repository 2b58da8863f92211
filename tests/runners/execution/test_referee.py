import math

import pytest

from boundbench.problems.gap import GapInstance
from boundbench.runners.execution.referee import Referee
from boundbench.runners.results.audit import audit
from tests.support import make_result


def _judged(reports, costs=(10, 20, 30), sense="min", target=None):
    """One job and three agents, of which the last has no room."""
    referee = Referee(GapInstance([[c] for c in costs], [[1]] * 3, [1, 1, 0], sense), 5.0, target)
    for time, (kind, claim) in enumerate(reports, start=1):
        referee.judge(kind, time, claim)
    return referee


@pytest.mark.parametrize(
    ("costs", "sense", "bound", "dual", "status"),
    [
        ((10, 20, 30), "min", 9.01, 10, "optimal"),
        ((10, 20, 30), "min", 9.0000001, 9, "feasible"),
        ((10, 20, 30), "min", 10.0000001, 10, "optimal"),
        ((10, 5, 30), "max", 10.9, 10, "optimal"),
        ((10, 5, 30), "max", 10.9999999, 11, "feasible"),
        ((10, 20.5, 30), "min", 9.99, 9.99, "feasible"),
        ((10, 20.5, 30), "min", 10 - 1e-12, 10 - 1e-12, "optimal"),
        ((10**15, 0, 0), "min", 1e15 - 1, 10**15 - 1, "feasible"),
    ],
)
def test_optimal_is_derived_from_the_bounds(costs, sense, bound, dual, status):
    referee = _judged([("solution", [0]), ("bound", bound)], costs, sense)
    assert (referee.dual, referee.status, referee.fault) == (dual, status, "")


@pytest.mark.parametrize(
    "report",
    [
        ("solution", [2]),
        ("bound", 21),
        ("bound", math.nan),
        ("bound", math.inf),
        ("infeasible", None),
    ],
)
def test_a_false_claim_voids_the_bounds_but_not_the_checked_solutions(report):
    referee = _judged([("bound", 5), ("solution", [1]), report, ("solution", [0])])
    assert referee.fault
    assert (referee.status, referee.primal, referee.dual) == ("feasible", 20, None)


def test_only_improvements_within_the_limit_count():
    reports = [("solution", [1]), ("bound", 5), ("solution", [1]), ("bound", 4), ("bound", 6)]
    verdict = _judged([*reports, ("solution", [0]), ("bound", 10)]).verdict()
    assert (verdict["primal_trace"], verdict["dual_trace"]) == ([(1, 20)], [(2, 5), (5, 6)])
    assert (verdict["gap"], verdict["time_to_best"], verdict["solution"]) == (0.7, 1, [1])


def test_endings():
    assert _judged([("solution", [1])], target=20).ending(1) == "target"
    assert _judged([("solution", [1])], target=19).ending(1) == "finished"
    assert _judged([("solution", [1])], target=19).ending(5.01) == "time_limit"


def test_a_long_dual_trace_is_thinned_but_never_made_earlier():
    referee = Referee(GapInstance([[1e9]], [[1]], [1]), 10.0)
    for step in range(1, 50_001):
        referee.judge("bound", step / 10_000, step)
    trace = referee.verdict()["dual_trace"]
    assert len(trace) < 1000
    assert trace[-1] == (5.0, 50_000)
    assert all(value == round(time * 10_000) for time, value in trace)


@pytest.mark.parametrize(("sense", "better"), [("min", 9), ("max", 11)])
def test_a_proof_falls_to_a_better_solution_from_anywhere(sense, better):
    proof = {"sense": sense, "status": "optimal", "ending": "finished", "primal": 10, "dual": 10}
    rival = make_result(sense=sense, algorithm="b", primal=better)
    for results in ([make_result(**proof), rival], [make_result(**proof, reference=better)]):
        refuted = audit(results)[0]
        assert (refuted.status, refuted.ending, refuted.dual) == ("feasible", "invalid", None)
    assert audit([make_result(**proof, instance="other"), rival])[0].status == "optimal"
    assert audit([make_result(sense=sense, status="infeasible"), rival])[0].ending == "invalid"
