"""The fleet family: its check, its models against the book and brute force, and its files."""

import re
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.fleet import FAMILY, brute_force
from boundbench.problems.fleet.instance import tables_of
from boundbench.problems.fleet.simulation import as_solution
from boundbench.problems.formulations import with_formulation
from tests.oracles import solved_case
from tests.support import THOROUGHNESS, Inline

FILE = """\
days: 8
sources:
  - {name: Tromsø, quota: 7}
destinations:
  - {name: NO, stock: 6, consumption: 1, low: 4, high: 8, penalty: 2, low_margin: 1,
     high_margin: 1, severe_penalty: 10, capacity: 12}
seasons:
  - {destination: NO, first_day: 7, consumption: 2}
depots:
  - {name: Buffer, capacity: 5, lease: 50}
types:
  - {name: small, capacity: 4, daily_cost: 1.5}
passages:
  - {type: small, start: Tromsø, end: NO, days: 2, days_back: 1}
  - {type: small, start: Tromsø, end: Buffer, days: 1}
  - {type: small, start: Buffer, end: NO, days: 1}
vessels:
  - {name: Own, type: small, port: Tromsø, count: 2, most_days: 5}
  - {name: Hired, type: small, port: Tromsø, charter_fee: 100, first_day: 2, last_day: 7}
"""


@pytest.fixture
def read(tmp_path):
    def read(content=FILE):
        (tmp_path / "plan.yaml").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return load_instance(tmp_path / "plan.yaml", "fleet").instance

    return read


def printed(name, **recipe):
    return generate_instances("fleet", {"type": name, **recipe})[0].instance


def _least(model, integer):
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    bounds, options = Bounds(model.lower, model.upper), {"mip_rel_gap": 0}
    return milp(model.costs, integrality=integer, bounds=bounds, constraints=rows, options=options)


def test_a_plan_through_a_depot_worked_out_by_hand(read):
    instance, plan = read(), [0, 1, 0, 2, 0, 2, 2, 0, 1, 2, 2, 5, 2, 1, 0]
    assert instance.stocks(plan)[1:].tolist() == [
        [5, 4, 3, 6, 5, 8, 6, 4],
        [0, 4, 4, 4, 0, 0, 0, 0],
    ]
    assert instance.costs(plan) == {"voyages": 10.5, "charters": 100, "leases": 50, "penalties": 2}
    assert instance.routes(plan) == {
        "Own 1": [(1, "Tromsø", "Buffer", 2, "Tromsø")],
        "Hired": [(2, "Tromsø", "NO", 4, "Buffer"), (5, "Buffer", "NO", 6, "Tromsø")],
    }
    # The stocks are 5, 4, 3, 2, 1, 4, 2 and 0: five days within the margin, and 7 units beyond it.
    assert instance.evaluate([0, 4, 0, 1, 0]) == 4.5 + 5 * 2 + 7 * 10


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([], "'NO' runs dry on day 7"),
        ([0, 1, 0, 1, 0, 0, 3, 0, 1, 0], "'Own 1', sailing on day 3, is not ready before day 4"),
        ([2, 1, 0, 1, 0], "not ready before day 2"),
        ([0, 1, 0, 1, 0, 0, 4, 0, 1, 0], "exceeds its 5 days"),
        ([2, 5, 0, 1, 0], "not back by day 7"),
        ([0, 7, 0, 1, 0], "arrives after the last day"),
        ([0, 1, 0, 1, 0, 1, 1, 0, 1, 0], "loads 8 on day 1"),
        ([0, 1, 2, 1, 0], "is at 'Tromsø'"),
        ([0, 1, 0, 2, 2], "no passage from 'Buffer' to 'Buffer'"),
        ([0, 1, 0, 2, 1], "ends at a destination"),
        ([0, 1, 0, 1, 2, 0, 4, 2, 1, 0], "'Buffer' runs dry on day 4"),
        ([0, 1, 0, 2, 0, 1, 2, 0, 2, 0], "'Buffer' overflows on day 3"),
        ([0, 0, 0, 1, 0], "the day of voyage 0 is 0"),
    ],
)
def test_each_rule_is_checked(plan, cause, read):
    with pytest.raises(InvalidSolutionError, match=cause):
        read().evaluate(plan)


def test_a_tank_that_no_vessel_reaches_in_time_is_named(read):
    assert read().why_infeasible() is None
    assert "'NO' runs dry on day 1" in read(FILE.replace("stock: 6", "stock: 0")).why_infeasible()
    cases = [solved_case("fleet", seed) for seed in range(120)]
    assert all(optimum is None for instance, optimum in cases if instance.why_infeasible())
    assert 5 < sum(optimum is None for _, optimum in cases) < 50


@pytest.mark.parametrize(
    ("name", "lagging", "prompt"),
    [
        ("i1", 390_000, 412_500),
        ("i2", 615_000, 637_500),
        ("i3", 615_000, 637_500),
        ("i4", 1_459_166.7, 1_499_166.7),
        ("i5", 4_520_000, 4_580_000),
        ("i7", 7_765_000, 7_840_000),
        ("i8", 7_190_000, 7_265_000),
        ("i9", 9_260_000, 9_335_000),
    ],
)
def test_the_relaxations_of_the_books_table(name, lagging, prompt):
    values = [_least(printed(name, lag=lag).mip_model(), 0).fun for lag in (True, False)]
    assert values == pytest.approx([lagging, prompt], abs=0.1)


@pytest.mark.parametrize(
    ("name", "lag", "optimum"),
    [
        ("i1", True, 420_000),
        ("i2", True, 660_000),
        ("i3", True, 660_000),
        ("i4", True, 1_500_000),
        ("i4", False, 1_560_000),
    ],
)
def test_the_books_optima(name, lag, optimum):
    run = Inline("highs", printed(name, lag=lag))
    assert (run.status, run.primal) == ("optimal", optimum)


def test_the_printed_legs_and_fleets():
    assert tables_of(printed("i1", depots=3)).legs().type.size == 19
    tables = tables_of(printed("ni8"))
    assert np.bincount(tables.types[tables.fees == 0]).tolist() == [15, 6, 6, 6]
    assert np.bincount(tables.types[tables.fees > 0]).tolist() == [3, 6, 6, 18]


def test_the_per_vessel_model_agrees_with_brute_force():
    for seed in range(40 * THOROUGHNESS):
        instance, optimum = solved_case("fleet", seed)
        instance = with_formulation(instance, "per_vessel")
        model = instance.mip_model()
        found = _least(model, model.integer)
        assert found.fun == pytest.approx(optimum, abs=1e-5), seed
        if optimum is not None:
            plan = instance.solution_from_columns(found.x)
            assert instance.evaluate(plan) == pytest.approx(optimum), seed


@pytest.mark.parametrize("formulation", ["aggregate", "per_vessel"])
def test_any_feasible_plan_is_a_point_of_the_model_at_its_cost(formulation):
    rng, feasible = np.random.default_rng(0), 0
    for seed in range(48 * THOROUGHNESS):
        instance = with_formulation(brute_force.small(seed), formulation)
        tables, model = tables_of(instance), instance.mip_model()
        choices = [brute_force.routes(tables, vessel) for vessel in range(tables.types.size)]
        for _ in range(6):
            cost, voyages = brute_force.least_cost(
                tables, [[options[rng.integers(len(options))]] for options in choices]
            )
            plan = as_solution(voyages)
            if cost == np.inf:
                with pytest.raises(InvalidSolutionError):
                    instance.evaluate(plan)
                continue
            feasible += 1
            columns = instance.columns_from_solution(plan)
            rows = model.matrix @ columns
            assert ((model.row_lower <= rows) & (rows <= model.row_upper)).all(), seed
            assert ((model.lower <= columns) & (columns <= model.upper)).all(), seed
            again = instance.evaluate(instance.solution_from_columns(columns))
            assert [instance.evaluate(plan), model.costs @ columns] == pytest.approx([cost, cost])
            assert again <= cost + 1e-9
    assert feasible > 50


def test_every_way_of_saving_gives_the_same_instance(read):
    clean = read()
    for content in (
        FAMILY.to_text(clean),
        FILE.replace("\n", "\r\n").encode("utf-16"),
        FILE.encode("cp1252"),
        FILE.replace("daily_cost", "Daily Cost").replace("100", "1e2"),
        FILE.replace("lease: 50", "lease: 5_0, notes: [old], stock: null"),
    ):
        assert read(content).fingerprint() == clean.fingerprint()
    assert read("lag: 1\n" + FILE).fingerprint() != clean.fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("days: 8", "days: 0", "line 1: days must be a whole number from 1"),
        ("days: 8", "", "'days' is missing"),
        ("quota: 7", "quota: 7,000", "line 3: a comma ends a value"),
        ("quota: 7", "quota: 7.5", "line 3: quota must be a whole number"),
        ("quota: 7", "qouta: 7", "line 3: Unknown key 'qouta'. Did you mean 'quota'"),
        ("quota: 7", "quota: 7, quota: 8", "line 3: 'quota' is given twice"),
        ("severe_penalty: 10", "severe_penalty: 1", "line 6: severe_penalty must be at least"),
        (", lease: 50", "", "line 10: 'lease' is missing"),
        ("name: Buffer", "name: NO", "line 10: Two ports are called 'NO'"),
        ("name: Hired", "name: Own 2", "line 19: Two vessels are called 'Own 2'"),
        ("end: Buffer", "end: Bufer", "line 15: Unknown port 'Bufer'"),
        ("end: Buffer", "end: Tromsø", "line 15: No passage may join two sources"),
        (
            "start: Buffer, end: NO",
            "start: NO, end: Tromsø",
            "line 16: This passage is given twice",
        ),
        ("port: Tromsø, count", "port: Buffer, count", "line 18: Unknown source 'Buffer'"),
        ("types:\n  -", "types:\n   ", "line 12: types must be a list"),
        ("1.5}", "1.5", "line 13: not valid YAML"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_line(old, new, cause, read):
    with pytest.raises(InputError, match=f"plan.yaml.*{cause}"):
        read(FILE.replace(old, new))


def test_a_garbled_file_loads_or_is_refused(read):
    rng, loaded, count = np.random.default_rng(0), 0, 100 * THOROUGHNESS
    junk = ["", "-1", "0", "0.5", "nan", "1e999", "9" * 30, "null", "²", *'x"\n,:[*&!']
    for _ in range(count):
        tokens = re.split(r"([\s,])", FILE)
        tokens[rng.integers(len(tokens))] = rng.choice(junk)
        with suppress(InputError):
            read("".join(tokens)).mip_model()
            loaded += 1
    assert 0 < loaded < count
