"""SCIP and CP-SAT, each in a process of its own."""

import importlib.util
import re
import sys

import pytest

from boundbench.algorithms import get_algorithm
from boundbench.problems import (
    InputError,
    NamedInstance,
    family_names,
    generate_instances,
)
from boundbench.runners import solve
from boundbench.runners.single import solve_with
from tests.oracles import recipes, solved_case


@pytest.mark.parametrize("problem", family_names())
@pytest.mark.parametrize(("name", "module"), [("scip", "pyscipopt"), ("cpsat", "ortools")])
def test_optional_solvers(supervisor, name, module, problem):
    if importlib.util.find_spec(module) is None:
        pytest.skip(f"{module} is not installed")
    for seed in range(14):
        instance, optimum = solved_case(problem, seed)
        if get_algorithm(name).refusal(instance):
            continue
        result = solve_with(
            supervisor, NamedInstance("", "", instance), name, {}, seed=seed, time_limit=20
        )
        assert result.ending == "finished", result.message + result.log
        assert result.primal == pytest.approx(optimum, abs=1e-4)
        if optimum is None or instance.objective.integral:
            assert result.status == ("infeasible" if optimum is None else "optimal")
    middling = generate_instances(problem, recipes(problem).REPEATABLE)[0]
    if get_algorithm(name).refusal(middling.instance):
        return
    result = solve_with(supervisor, middling, name, {}, seed=0, time_limit=1)
    assert result.dual_trace[0][0] < result.time


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match=re.escape("pip install '.[scip]'")):
        solve(generate_instances("gap")[0], "scip")


@pytest.mark.parametrize(
    ("name", "module"), [("gurobi", "gurobipy"), ("cplex", "cplex"), ("cbc", "cbcbox")]
)
def test_no_ambient_setting_reaches_a_solver(name, module, tmp_path, monkeypatch):
    if importlib.util.find_spec(module) is None:
        pytest.skip(f"{module} is not installed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gurobi.env").write_text("Cutoff 1\nThreadLimit 1\n")
    (tmp_path / "c.prm").write_text(
        "CPLEX Parameter File Version 22.1\nCPXPARAM_MIP_Tolerances_UpperCutoff 1\n"
    )
    monkeypatch.setenv("ILOG_CPLEX_PARAMETER_FILE", "c.prm")
    for variable in ("COIN_CBC_OPTIONS", "CBC_ENVIRONMENT", "CBC_CLP_ENVIRONMENT"):
        monkeypatch.setenv(variable, "-cutoff 1")
    result = solve(generate_instances("ufl")[0], name)
    assert (result.status, result.primal) == ("optimal", 30850)
