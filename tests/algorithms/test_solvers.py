"""The outside solvers: their claims, options, starts and licences."""

import importlib.util
import shutil
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.common.mip_solvers import Reduced
from boundbench.algorithms.solvers import NAMES
from boundbench.problems import InputError, family_names
from boundbench.problems.ufl import UflInstance
from tests.oracles import solved_case
from tests.support import ROOT, THOROUGHNESS, Inline

_UNSHARE = ["unshare", "--net", "--map-root-user"]
_OFFLINE = [*_UNSHARE, "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]


@pytest.mark.parametrize("name", NAMES)
def test_the_real_solver_passes_its_trials(name):
    extra, command = get_algorithm(name).extra, [sys.executable, "-m"]
    if extra and importlib.util.find_spec(extra[1]) is None:
        pytest.skip(f"{extra[1]} is not installed")
    # A commercial solver may call its maker.
    if name in ("gurobi", "cplex"):
        tools = all(map(shutil.which, ("unshare", "ip")))
        if not tools or subprocess.run([*_OFFLINE, "true"], capture_output=True).returncode:
            pytest.skip("needs iproute2 and namespaces")
        command = [*_OFFLINE, *command]
    command += ["tests.algorithms.solver_trials", name]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


def _assert_is_point(model, columns):
    rows = model.matrix @ columns
    assert ((model.row_lower - 1e-5 <= rows) & (rows <= model.row_upper + 1e-5)).all()
    assert ((model.lower - 1e-5 <= columns) & (columns <= model.upper + 1e-5)).all()
    assert (columns == np.rint(columns))[model.integer].all()
    return model.costs @ columns + model.offset


@pytest.mark.parametrize("problem", family_names())
def test_a_solution_is_a_point_of_the_model_with_the_same_value(problem):
    count = 0
    for seed in range(12 * THOROUGHNESS):
        instance, _ = solved_case(problem, seed)
        for kind, solution in Inline("highs", instance, seed, presolve=False).reports:
            if kind != "solution":
                continue
            count += 1
            value, columns = instance.evaluate(solution), instance.columns_from_solution(solution)
            assert _assert_is_point(instance.mip_model(), columns) == pytest.approx(value)
            reduced = Reduced(instance, seed)
            if (start := reduced.columns(solution)) is not None:
                _assert_is_point(reduced.model, start)
                assert instance.evaluate(reduced.solution(start)) == pytest.approx(value)
    assert count


def test_a_start_that_breaks_a_reduction_is_mended_or_dropped():
    paid_to_open = Reduced(UflInstance([-1, 5], [[3], [3]]))
    assert paid_to_open.solution(paid_to_open.columns([1])).tolist() == [0, 1]
    assert Reduced(UflInstance([1, 1], [[0], [9]])).columns([1]) is None


def test_the_seed_decides_the_permutation():
    instance = UflInstance([5, 6, 7], [[1, 2], [3, 4], [2, 1]])
    first, again, other = (Reduced(instance, seed).model.costs.tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert sorted(first) == sorted(other)


def test_options_are_stored_as_flat_keys():
    kind = get_algorithm("scip").params
    assert not [key for key in kind().as_mapping() if key.startswith("options")]
    params = kind.from_mapping({"options.a/b": "5.0", "options.c.d": "True", "options.e": "x"}, "")
    stored = params.as_mapping()
    assert stored.items() >= {"options.a/b": 5, "options.c.d": True, "options.e": "x"}.items()
    assert kind.from_mapping(stored, "") == kind.from_mapping(asdict(params), "") == params
    for wrong in ({"options": 3}, {"options.a": [1]}):
        with pytest.raises(InputError, match="options"):
            kind.from_mapping(wrong, "scip")
