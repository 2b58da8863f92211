"""`mip/lns` beside the exact methods for any model."""

import math
from itertools import count

import pytest

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.common.unheard import Unheard
from boundbench.algorithms.mip import companion
from boundbench.algorithms.mip.linear import Lp
from boundbench.algorithms.mip.program import Program
from boundbench.problems import generate_instances
from tests.oracles import assert_sound, solved_case
from tests.support import THOROUGHNESS, Inline

EXACT = [
    "mip/branch_and_bound",
    "mip/resolution_search",
    "mip/state_enumeration",
    "mip/branch_and_price",
]


def every_so_often(monkeypatch, calls):
    """One step of the heuristic at every so many chances, whatever the clock says."""
    chances = count(1)
    monkeypatch.setattr(
        companion._Companion, "_due", lambda *_: math.inf if next(chances) % calls == 0 else 0.0
    )


@pytest.mark.parametrize("name", EXACT)
def test_solutions_that_arrive_at_any_moment_leave_the_proof_right(name, monkeypatch):
    helped = 0
    for seed in range(60 * THOROUGHNESS):
        instance, optimum = solved_case("gap" if seed % 3 == 0 else "mip", seed)
        if get_algorithm(name).refusal(instance) is None:
            every_so_often(monkeypatch, 2 + seed % 4)
            run = Inline(name, instance, seed)
            assert_sound(run, instance, optimum, True, seed)
            helped += "heuristic_seconds" in run.counters
    assert helped >= 5


def test_the_heuristics_bounds_are_not_taken_for_the_searchs(monkeypatch):
    instance = generate_instances("mip", {"rows": 3, "columns": 15})[0].instance
    monkeypatch.setattr(companion._Companion, "_due", lambda *_: math.inf)
    program = Program(instance, Unheard())
    companion.accompany(program, instance, 0.3, None)
    assert program.give_way() == math.inf
    assert -program.cost * program.unit == Inline("highs", instance).primal
    assert program.bound == -math.inf


@pytest.mark.parametrize("params", [{"heuristic_share": 0}, {"node_limit": 10**9}], ids=str)
def test_a_search_that_must_be_repeatable_stays_alone(params, monkeypatch):
    instance = generate_instances("mip", {"rows": 3, "columns": 15})[0].instance
    every_so_often(monkeypatch, 2)
    assert "heuristic_seconds" in Inline(EXACT[0], instance).counters
    assert "heuristic_seconds" not in Inline(EXACT[0], instance, **params).counters


def test_a_long_lp_pauses_for_the_heuristic_and_ends_at_the_same_bound():
    instance = generate_instances("scp", {"rows": 300, "columns": 2000})[0].instance
    program, turns = Program(instance, Unheard()), []
    limits = program.model.lower, program.model.upper
    whole = Lp(program).solve(*limits)
    program.give_way = lambda: turns.append(None) or 1e-4 * 2 ** len(turns)
    assert Lp(program).solve(*limits).bound == pytest.approx(whole.bound)
    assert len(turns) > 2
