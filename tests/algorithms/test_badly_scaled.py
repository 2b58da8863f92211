"""Every `mip/` method and switch on numbers from 1e-6 to 1e10, against exact brute force."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csc_array

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.common.unheard import Unheard
from boundbench.algorithms.mip import NAMES
from boundbench.algorithms.mip.numerics.pricing import Pricing
from boundbench.algorithms.mip.numerics.simplex import Simplex, Solved
from boundbench.algorithms.mip.program import Program
from boundbench.problems import InvalidSolutionError, MipModel
from boundbench.problems.mip import MipInstance
from boundbench.problems.reading.model_files import parse_model
from boundbench.runners import solve
from tests import badly_scaled
from tests.badly_scaled import exactly
from tests.oracles import assert_sound
from tests.support import ALL_SWITCHES, NO_SWITCHES, THOROUGHNESS, Inline

TREE = "branch_and_bound"
SETTINGS = {
    TREE: [
        ALL_SWITCHES,
        NO_SWITCHES,
        *(NO_SWITCHES | {name: True} for name in ALL_SWITCHES),
        *(
            NO_SWITCHES | {"branching": rule}
            for rule in ("pseudocost", "strong", "most_fractional")
        ),
        *(
            NO_SWITCHES | {"order": o}
            for o in ("best", "depth", "breadth", "estimate", "two_phase")
        ),
    ],
    "branch_and_price": [{}, {"smoothing": 0, "branching": "most_fractional"}],
    "resolution_search": [{}, {"waning": "lp"}],
    "state_enumeration": [
        {},
        {"lp": "root"},
        {"probing": False, "penalties": False, "local_search": False, "benders_rows": 0},
    ],
    "relax_and_fix": [{}, {"window": 8}],
    "lagrangian": [{"iterations": 20}, {"iterations": 20, "dual": "subgradient"}],
    **{name: [{"iterations": 20}] for name in ("dantzig_wolfe", "price_and_cut", "relax_and_cut")},
    **{name: [{"iterations": 4}] for name in ("cutting_planes", "decompose_and_cut", "grasp")},
    **{name: [{"iterations": 300}] for name in ("local_search", "tabu")},
    "lns": [{"iterations": 12}],
}
CASES = 40 * THOROUGHNESS
HARD = (574, 676, 1669, 1723)
"""A tiny reduced cost on a column that reaches billions, and a side that is off by its last bit."""


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", NAMES)
def test_no_claim_is_false_and_an_exact_method_that_has_none_says_why(method):
    name, statuses = f"mip/{method}", Counter()
    for number, params in enumerate(SETTINGS[method]):
        # Each setting gets other models, in part.
        for seed in (*range(10 * number, 10 * number + CASES), *HARD):
            instance, optimum = badly_scaled.solved_case(seed)
            if get_algorithm(name).refusal(instance):
                continue
            run = Inline(name, instance, **params)
            # Without an exact solution, the check's tolerance may still admit one.
            if optimum is None:
                assert not run.referee.fault, (seed, params)
            else:
                assert_sound(run, instance, optimum, False, (seed, params))
            statuses[run.status] += 1
            if get_algorithm(name).exact and run.status not in ("optimal", "infeasible"):
                assert run.remark, (seed, params)
    settled = statuses["optimal"] + statuses["infeasible"]
    if get_algorithm(name).exact:
        assert settled >= 0.98 * statuses.total()
    else:
        assert settled + statuses["feasible"] >= 0.5 * statuses.total()


def test_a_priced_bound_is_just_below_the_exact_one_where_large_terms_cancel():
    for seed in range(150 * THOROUGHNESS):
        rng, model = np.random.default_rng(seed), badly_scaled.model(seed)
        multipliers = rng.normal(size=model.row_lower.size) * 10.0 ** rng.integers(-3, 9)
        sides = np.where(multipliers > 0, model.row_lower, model.row_upper)
        multipliers[np.isinf(sides)] = sides[np.isinf(sides)] = 0.0
        costs, upper = (
            model.costs * (seed % 2) + multipliers @ model.matrix,
            model.upper.clip(max=1e9),
        )
        bound, _ = Pricing(replace(model, costs=costs))(multipliers, 0 * sides, model.lower, upper)
        reduced = exactly(costs) - exactly(multipliers) @ exactly(model.matrix.toarray())
        ends = np.minimum(reduced * exactly(model.lower), reduced * exactly(upper))
        exact = exactly(multipliers) @ exactly(sides) + ends.sum()
        assert Fraction(bound) <= exact, seed
        assert bound == pytest.approx(float(exact), rel=1e-12, abs=1e-5), seed


def test_multipliers_that_leave_a_column_unbounded_give_no_bound():
    """However small that column's cost is beside them."""
    rows = csc_array([[1.0], [1.0]]), np.array([1.0, -np.inf]), np.array([np.inf, 9.0])
    ends = np.zeros(1), np.full(1, np.inf)
    price = Pricing(MipModel("min", np.array([1e-5]), *rows, *ends, np.array([False])))
    assert price(np.array([1e-5, 0.0]), np.zeros(2), *ends).bound == pytest.approx(1e-5)
    assert price(np.array([1e10, -1e10]), np.array([2e-5, 0.0]), *ends).bound == -np.inf


def _parsed(text, blocks=None):
    return MipInstance(parse_model(f"{text}\nend\n", "lp"), blocks)


PLANNED = {
    "one large row": ("min\n 7 a\nst\n r: 8e9 a >= 8e9\nbinary\n a", 7),
    "a fixed column": ("min\n 7 a + 90 b\nst\n r: 6e9 a + 3e9 b >= 6e9\nbinary\n a b", 7),
    "a penalty": (
        "min\n 2 own + 5 bought + 1e10 short + 2e8 plant\nst\n r: own + short <= 4e8\n"
        " link: own - 5e8 plant <= 0\n need: own + bought + short = 3e8\nbinary\n plant",
        8e8,
    ),
    "small costs": (
        "max\n 3e-6 a + 2.1e-6 b + 1.05e-6 c\nst\n r: 5e7 a + 3e7 b + 2e7 c <= 5e7\nbinary\n a b c",
        3.15e-6,
    ),
    "a small row": ("max\n 2 a + 3 b\nst\n r: 1e-6 a + 1e-6 b <= 1e-6\nbinary\n a b", 3),
    "a big M on the side": (
        "max\n x + 100 y\nst\n r: x + 1e10 y <= 10000000005\n s: x >= 9\nbounds\n x <= 20\nbinary\n y",
        20,
    ),
}


@pytest.mark.parametrize("case", PLANNED)
@pytest.mark.parametrize(
    "method", [TREE, "branch_and_price", "resolution_search", "state_enumeration"]
)
def test_numbers_that_planners_have(case, method):
    run = Inline(f"mip/{method}", _parsed(PLANNED[case][0], [["r"]]))
    assert (run.status, run.primal) == ("optimal", pytest.approx(PLANNED[case][1], rel=1e-9))


@pytest.mark.parametrize(
    ("row", "point"),
    [
        ("5e9 a + b >= 5000000001", [1, 0, 0]),
        ("5000000000.5 a + b <= 5000000000.75", [1, 1, 0]),
        ("1e10 a + x <= 10000000005", [1, 0, 6]),
        ("1e-6 a + 1e-6 b <= 1e-6", [1, 1, 0]),
    ],
)
def test_the_check_takes_no_true_violation_for_a_rounding_error(row, point):
    with pytest.raises(InvalidSolutionError, match="row 'r'"):
        _parsed(f"min\n a + b + x\nst\n r: {row}\nbinary\n a b").evaluate(point)


def test_a_ray_that_gains_a_hundred_millionth_is_found():
    text = "min\n - 100000001 x + 1e8 y + a\nst\n x - y - a <= 5\nbinary\n a"
    assert Inline(f"mip/{TREE}", _parsed(text)).status == "unbounded"


def test_a_point_that_saves_a_penalty_by_the_tolerance_is_mended():
    program = Program(_parsed("min\n a + 1e10 s\nst\n a + s >= 1.000001\nbinary\n a"), Unheard())
    assert program.offer(np.array([1.0, 0.0]))
    assert program.cost == pytest.approx(10_001)


def test_a_method_whose_lps_fail_proves_nothing_and_says_so(monkeypatch):
    monkeypatch.setattr(Simplex, "solve", lambda self, _: Solved.nothing(self.model))
    for method in (TREE, "branch_and_price", "resolution_search", "dantzig_wolfe"):
        run = Inline(f"mip/{method}", _parsed(PLANNED["a penalty"][0], [["r"]]))
        assert run.status in ("unknown", "feasible")
        assert "LP" in run.remark or "HiGHS" in run.remark


def test_the_reason_is_recorded_with_the_run():
    result = solve(_parsed(PLANNED["small costs"][0]), "mip/relax_and_fix", time_limit=20)
    assert (result.status, result.primal) == ("feasible", pytest.approx(3.15e-6))
    assert "do not count" in result.message
