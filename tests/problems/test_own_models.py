"""Users' families: models from other libraries, decoding by name, formulations, and the defaults."""

import itertools
import pickle
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cached_property

import cloudpickle
import highspy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from boundbench.problems import (
    InputError,
    Instance,
    InvalidSolutionError,
    MipModel,
    Objective,
    as_permutation,
    get_family,
    load_instance,
)
from boundbench.problems.formulations import formulation_names, with_formulation
from boundbench.problems.reading.model_files import mps_text
from boundbench.problems.reading.modelling import as_mip_model
from boundbench.problems.solution_files import read_solution
from boundbench.problems.user_code import read_code
from boundbench.problems.variables import Columns, DecodingError, Values
from boundbench.runners import solve
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
TSP = ROOT / "examples/travelling_salesman/tsp.py"


class Own(Instance):
    objective = Objective("min", integral=False)

    def __init__(self, **data):
        vars(self).update(data)

    def evaluate(self, solution):
        return float(np.sum(solution))


def _random(seed, ranges):
    """With free, fixed and unused columns, and constants."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(0, 6), rng.integers(1, 14)
    lower, row_lower = rng.integers(-3, 3, n) * 1.0, rng.integers(-9, 9, m) / 2
    upper, row_upper = lower + rng.choice([0, 1, 4, np.inf], n), row_lower.copy()
    lower[rng.random(n) < 0.2] = -np.inf
    kind = rng.integers(0, 3 + ranges, m)
    row_lower[kind == 1], row_upper[kind == 2] = -np.inf, np.inf
    row_upper[kind == 3] += 2.5
    dense = rng.integers(-8, 8, (m, n)) / 4 * (rng.random((m, n)) < 0.4)
    dense[:, 0], lower[0], upper[0] = 1.5, -1, 1
    costs, sense = rng.integers(-2, 3, n) / 2, ["min", "max"][seed % 2]
    sides = row_lower, row_upper, lower, upper
    return MipModel(sense, costs, csc_array(dense), *sides, rng.random(n) < 0.5, seed / 4 - 2)


def _finite(*values):
    return [float(value) if np.isfinite(value) else None for value in values]


def _in_pulp(model):
    problem = pulp.LpProblem("p", pulp.LpMaximize if model.sense == "max" else pulp.LpMinimize)
    x = [
        pulp.LpVariable(f"x[{j}]", *_finite(low, up), "Integer" if whole else "Continuous")
        for j, (low, up, whole) in enumerate(
            zip(model.lower, model.upper, model.integer, strict=True)
        )
    ]
    problem += pulp.LpAffineExpression(list(zip(x, model.costs, strict=True))[::-1], model.offset)
    for row, low, up in zip(model.matrix.toarray(), model.row_lower, model.row_upper, strict=True):
        body = pulp.lpDot(row.tolist(), x) + 3
        problem += (
            body == up + 3 if low == up else body <= up + 3 if up < np.inf else body >= low + 3
        )
    return problem


def _in_pyomo(model):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(range(model.costs.size))[::-1])
    for j, x in m.x.items():
        x.domain = pyo.Integers if model.integer[j] else pyo.Reals
        x.bounds = _finite(model.lower[j], model.upper[j])
    m.three = pyo.Param(initialize=3, mutable=True)
    goal = sum(c * m.x[j] for j, c in enumerate(model.costs.tolist()) if c) + model.offset
    m.goal = pyo.Objective(expr=goal, sense=pyo.maximize if model.sense == "max" else pyo.minimize)
    m.rows, m.off = pyo.ConstraintList(), pyo.Constraint(expr=m.x[0] ** 2 <= 0)
    m.off.deactivate()
    for row, low, up in zip(model.matrix.toarray(), model.row_lower, model.row_upper, strict=True):
        low, up = _finite(low + 3, up + 3)
        m.rows.add((low, sum(a * m.x[j] for j, a in enumerate(row.tolist()) if a) + m.three, up))
    return m


def _in_highspy(model):
    h, types = highspy.Highs(), highspy.HighsVarType
    h.silent()
    for j, cost in enumerate(model.costs):
        kind = types.kInteger if model.integer[j] else types.kContinuous
        h.addVariable(model.lower[j], model.upper[j], cost, kind, f"x({j})")
    for row, low, up in zip(model.matrix.toarray(), model.row_lower, model.row_upper, strict=True):
        h.addRow(low, up, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
    h.changeObjectiveOffset(model.offset)
    h.changeObjectiveSense(getattr(highspy.ObjSense, f"k{model.sense.title()}imize"))
    return h


@pytest.mark.parametrize("library", ["pulp", "pyomo", "highspy", "lp", "file"])
def test_a_model_comes_back_exactly(library, tmp_path):
    def in_file(model):
        named = replace(model, column_names=[f"x_{j}" for j in range(model.costs.size)])
        (tmp_path / "m.mps").write_text(mps_text(named, names=True))
        return str(tmp_path / "m.mps")

    def by_columns(model):
        (h := _in_highspy(model)).ensureColwise()
        return h.getLp()

    build = {"pulp": _in_pulp, "pyomo": _in_pyomo, "highspy": _in_highspy, "lp": by_columns}
    for seed in range(40):
        model = _random(seed, ranges=library != "pulp")
        back = as_mip_model(build.get(library, in_file)(model))
        for name in (
            "sense",
            "offset",
            "costs",
            "lower",
            "upper",
            "integer",
            "row_lower",
            "row_upper",
        ):
            assert np.array_equal(getattr(back, name), getattr(model, name)), (seed, name)
        assert np.array_equal(back.matrix.toarray(), model.matrix.toarray())
        places = range(model.costs.size)
        assert [Columns(back).place(("x", j)) for j in places] == list(places)


def test_a_fixed_pyomo_variable_is_a_constant_and_keeps_its_column():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var(domain=pyo.Integers)
    m.y.fix(2)
    m.row = pyo.Constraint(expr=m.x * m.y + m.y <= 7)
    model = as_mip_model(m)
    assert (model.matrix.toarray().tolist(), model.row_upper[0]) == ([[2, 0]], 5)
    assert model.lower[1] == model.upper[1] == 2


def test_what_is_not_linear_is_refused_by_name():
    from pyomo.gdp import Disjunction

    for make in (
        lambda x: pyo.Constraint(expr=x[0] * x[1] <= 1),
        lambda x: pyo.Objective(expr=pyo.sin(x[0])),
        lambda x: pyo.SOSConstraint(var=x, sos=1),
        lambda x: Disjunction(expr=[[x[0] <= 0], [x[1] <= 0]]),
        lambda x: pyo.Var(domain=pyo.RangeSet(0, 8, 2)),
    ):
        m = pyo.ConcreteModel()
        m.x = pyo.Var([0, 1])
        m.culprit = make(m.x)
        with pytest.raises(InputError, match="culprit"):
            as_mip_model(m)
    sets, twins, h = _in_pulp(_random(1, False)), pulp.LpProblem(), highspy.Highs()
    sets.sos1["culprit"] = {}
    twins += pulp.LpVariable("culprit a") + pulp.LpVariable("culprit-a")
    h.addVariable(1, 2, type=highspy.HighsVarType.kSemiContinuous, name="culprit")
    for model in (sets, twins, h):
        with pytest.raises(InputError, match="culprit"):
            as_mip_model(model)
    with pytest.raises(InputError, match="not NoneType"):
        as_mip_model(None)


@pytest.mark.parametrize(
    "category", ["Integer", "Binary", "Continuous", "continuous", "integer", "binary", None]
)
def test_a_column_is_whole_only_if_pulp_writes_it_so(category, tmp_path):
    problem, x = pulp.LpProblem(), pulp.LpVariable("x", 0, 5, category)
    problem += x
    problem += 2 * x >= 1
    problem.writeLP(str(tmp_path / "m.lp"))
    problem.writeMPS(str(tmp_path / "m.mps"))
    for model in (problem, tmp_path / "m.lp", tmp_path / "m.mps"):
        assert as_mip_model(model).integer.tolist() == [category in ("Integer", "Binary")]
    x.cat = pulp.LpBinary
    with pytest.raises(InputError, match="differ on 'x'"):
        as_mip_model(problem)


def test_variables_are_found_by_their_authors_names(tmp_path):
    rows, columns = ["New York", "a-b"], [-1, 1]
    keys = list(itertools.product(rows, columns))
    flat, nested, m = pulp.LpProblem(), pulp.LpProblem(), pyo.ConcreteModel()
    x, y = pulp.LpVariable.dicts("x", keys), pulp.LpVariable.dicts("x", (rows, columns))
    flat += pulp.lpSum(cost * x[key] for cost, key in enumerate(keys, 1))
    nested += pulp.lpSum(cost * y[i][j] for cost, (i, j) in enumerate(keys, 1))
    m.x = pyo.Var(keys)
    m.goal = pyo.Objective(expr=sum(cost * m.x[key] for cost, key in enumerate(keys, 1)))
    m.row = pyo.Constraint(expr=m.x[keys[0]] >= 0)
    m.write(str(tmp_path / "m.lp"), io_options={"symbolic_solver_labels": True})
    for model in map(as_mip_model, (flat, nested, m, tmp_path / "m.lp")):
        values = Values(Columns(model), model.costs)
        assert [values["x", i, np.int64(j)] for i, j in keys] == [1, 2, 3, 4]
        assert values.get(("x", "a-b", 2), 0) == 0
        with pytest.raises(DecodingError, match="no variable 'y'"):
            values["y"]


def _local_family():
    class Pair(Instance):
        objective = Objective("min", integral=False)
        formulations = ("plain", "doubled")

        def __init__(self):
            self.least = 0.5

        @cached_property
        def factor(self):
            return 1 + (self.formulation == "doubled")

        def evaluate(self, solution):
            if len(solution) != 2 or solution[1] < self.least:
                raise InvalidSolutionError("too small")
            return sum(solution)

        def mip_model(self):
            import pulp

            print("built")
            model = pulp.LpProblem()
            a, b = pulp.LpVariable("a", 0, 3, "Integer"), pulp.LpVariable("b c", 0)
            model += a + b
            model += self.factor * b >= self.factor * self.least
            return model

        def variables_from_solution(self, solution):
            return {"b c": solution[1]}

    return Pair


def test_columns_that_are_the_solution_need_no_decoding_and_one_model(capsys):
    pair = _local_family()()
    before = pair.fingerprint()
    assert pair.solution_from_columns(np.array([0.9999999, 0.75])).tolist() == [1, 0.75]
    # Outside the model too, so the solver is to blame.
    assert pair.solution_from_columns(np.array([1, 0.25])).tolist() == [1, 0.25]
    assert np.array_equal(pair.columns_from_solution([1, 2]), [np.nan, 2], equal_nan=True)
    assert capsys.readouterr().out == "built\n"
    assert pair.fingerprint() == before
    assert b"csc_array" not in cloudpickle.dumps(pair)


def test_formulations_share_the_instance_and_nothing_that_was_built(capsys):
    pair = _local_family()()
    assert (formulation_names(pair), pair.factor) == (["plain", "doubled"], 1)
    doubled = with_formulation(pair, "doubled")
    assert capsys.readouterr().out == ""
    assert [each.mip_model().row_lower[0] for each in (pair, doubled)] == [0.5, 1]
    assert doubled.fingerprint() == pair.fingerprint()
    for instance in (pair, Own(a=1)):
        with pytest.raises(InputError, match="formulation"):
            with_formulation(instance, "other")


def test_a_class_from_a_notebook_works_in_another_process_and_imports_ahead():
    pair = with_formulation(_local_family()(), "doubled")
    code = """
import pickle, sys
from boundbench.problems.instance import import_ahead
pair = pickle.load(sys.stdin.buffer)
import_ahead(pair)
before = set(sys.modules)
print(pair.reduced_mip_model().row_lower[0], pair.problem, pair.fingerprint(), set(sys.modules) - before)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], input=cloudpickle.dumps(pair), capture_output=True
    )
    assert done.stdout.decode() == f"built\n1.0 pair {pair.fingerprint()} set()\n", done.stderr


@dataclass(slots=True)
class _Record:
    size: int


def test_the_default_fingerprint_tells_all_data_apart(tmp_path):
    (tmp_path / "a").write_text("1")
    (tmp_path / "b").write_text("2")
    values = [1, 1.5, "1", None, [1], [[1]], [1, 2], [2, 1], {1}, {1: 2}, {2: 1}, 2**60, 2**60 + 1]
    values += [np.array([2**60]), np.array([2**60 + 1]), ["a", "b"], ["ab"], _Record(1), _Record(2)]
    values += [csc_array([[1, 0]]), csc_array([[0, 1]]), tmp_path / "a", tmp_path / "b", Own(a=1)]
    values += [pd.DataFrame({"a": [1]}), pd.DataFrame({"a": [2]}), pd.DataFrame({"b": [1]})]
    instances = [Own(_data=value) for value in values]
    instances += [type("Own", (Own,), {"size": size})(_data=1) for size in (1, 2)]
    assert len({each.fingerprint() for each in instances}) == len(instances)
    assert Own(a=[1, 0]).fingerprint() == Own(a=np.array([1.0, -0.0])).fingerprint()
    assert pickle.loads(pickle.dumps(instances[0])).fingerprint() == instances[0].fingerprint()
    with pytest.raises(InputError, match=r"Own\.rule cannot be .* function.*content\(\)"):
        Own(rule=[lambda: 1]).fingerprint()
    with pytest.raises(InputError, match="no attributes"):
        Own().fingerprint()


def test_the_default_fingerprint_never_changes():
    instance = Own(names={"a", "b", "c"}, costs={"a": [1.5, 2]}, size=np.eye(2), note=None)
    assert instance.fingerprint() == "1a2900d0fd52ef2d5307e192"


@pytest.mark.parametrize("wrong", [[0, 1], [0, 1, 1], [1, 2, 3], [0, 1.5, 2], [[0, 1, 2]], []])
def test_what_is_no_permutation(wrong):
    with pytest.raises(InvalidSolutionError):
        as_permutation(wrong, 3)


def test_the_salesmans_family_is_short_and_is_the_one_in_the_manual():
    lines = TSP.read_text().split("\n\n\ndef anneal")[0].split("\n")
    assert lines[-1].startswith("FAMILY")
    assert len(lines) <= 35
    assert "\n".join(lines[1:]) in (ROOT / "docs/own-problem.md").read_text()


@pytest.mark.parametrize("formulation", ["mtz", "lifted"])
@pytest.mark.parametrize("size", range(2, 8))
def test_the_salesmans_formulations_against_brute_force(formulation, size):
    points = np.random.default_rng(size).integers(0, 99, (size, 2))
    tsp = with_formulation(read_code(TSP).module().Tsp(points), formulation)
    best = min(tsp.evaluate([0, *rest]) for rest in itertools.permutations(range(1, size)))
    m = tsp.mip_model()
    rows = LinearConstraint(m.matrix, m.row_lower, m.row_upper)
    found = milp(m.costs, integrality=m.integer, bounds=Bounds(m.lower, m.upper), constraints=rows)
    assert tsp.evaluate(tsp.solution_from_columns(found.x)) == round(found.fun) == best


def test_a_missing_decoding_step_is_reported_as_that(tmp_path):
    file = tmp_path / "undecoded.py"
    file.write_text(TSP.read_text().replace("solution_from_variables", "unused"))
    (tmp_path / "three.txt").write_text("0 0\n0 3\n4 0\n")
    named = load_instance(tmp_path / "three.txt", f"{file}:FAMILY")
    program = ["echo", "columns 1 2 1 0 0 1 1 0"]
    for algorithm, params in (
        ("command", {"command": program}),
        ("highs", {}),
        ("scip", {}),
        ("glpk", {}),
    ):
        result = solve(named, algorithm, params, time_limit=20)
        assert result.ending == "crashed"
        assert "Add a method solution_from_variables" in result.message
    (tmp_path / "s.sol").write_text("x_(0,_1) 1\nx_(1,_2) 1\nx_(2,_0) 1\nplace_1 1\nplace_2 2\n")
    with pytest.raises(InputError, match="no decoding step"):
        read_solution(tmp_path / "s.sol", named.instance, get_family("tsp"))
