"""Solutions as other programs write them."""

import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import highspy
import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, load_instance
from boundbench.runners import check, generate_files, write_mps
from tests.support import DATA, Inline, needs_data

MODEL = """Maximize
 gain: 6 loaves + 5 cakes + 0.5 flour - waste
Subject To
 oven: 2 loaves + 3 cakes + waste <= 13
 hands: 3 loaves + cakes + flour <= 9.5
General
 loaves cakes
End
"""
BEST = 27.25


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.lp").write_text(MODEL)


def _check(text, file="m.lp", problem="mip"):
    Path("s").write_text(text)
    return check(file, "s", problem)


@pytest.mark.parametrize("style", [0, 1, 4])
def test_what_highs_writes(style):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel("m.lp")
    highs.run()
    highs.writeSolution("s", style)
    assert check("m.lp", "s", "mip") == pytest.approx(BEST)


def test_what_scip_writes():
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem("m.lp")
    scip.optimize()
    scip.writeBestSol("s")
    assert check("m.lp", "s", "mip") == pytest.approx(BEST)


@pytest.mark.parametrize("printing", ["normal", "all"])
def test_what_cbc_writes(printing):
    pytest.importorskip("cbcbox")
    cbc = Path(sys.executable).with_name("cbc")
    subprocess.run(
        [cbc, "m.lp", "-solve", "-printingOptions", printing, "-solution", "s"],
        check=True,
        capture_output=True,
    )
    assert check("m.lp", "s", "mip") == pytest.approx(BEST)


WRITTEN = [
    "=obj= 27.25\ncakes 3\nloaves 2\nflour 0.5",
    "# Solution for model gain\n# Objective value = 27.25\nloaves 2\ncakes 3\nflour 5e-01\nwaste -0",
    "Optimal - objective value 27.25\n  0 loaves  2  6\n  1 cakes  3  5\n  2 flour  0.5  0",
    '<CPLEXSolution>\n<variable name="loaves" index="0" value="2"/>\n'
    '<variable name="cakes" value="3"/>\n<variable name="flour" value=".5"/>',
    '{"Vars": [{"VarName": "loaves", "X": 2}, {"VarName": "cakes", "X": "3"}, '
    '{"VarName": "flour", "X": 0.5}]}',
    "loaves,2\ncakes,3\nflour,0.5",
]


@pytest.mark.parametrize("text", WRITTEN, ids=lambda text: text[:8])
def test_other_ways_to_name_columns_and_their_garbled_forms(text):
    assert _check(text) == BEST
    rng = np.random.default_rng(0)
    for _ in range(60):
        letters = list(text)
        letters[rng.integers(len(letters))] = rng.choice(["", *'\n #-9x"'])
        with suppress(InputError, InvalidSolutionError):
            assert np.isfinite(_check("".join(letters)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("loaves 4", "row 'hands' is 12"),
        ("cakes 0.5", "column 'cakes' is 0.5"),
        ("flour -1", "column 'flour'"),
    ],
)
def test_a_violation_is_named(text, message):
    with pytest.raises(InvalidSolutionError, match=message) as raised:
        _check(text)
    assert not isinstance(raised.value, InputError)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("loafes 2", "Did you mean 'loaves'?"),
        ("=infeas=", "holds no solution"),
        ("cakes 1\ncakes 2", "line 2: 'cakes' already has"),
        ("1 2 3", "must be 4 finite numbers"),
        (MODEL, "line 1"),
        ("", "empty"),
    ],
)
def test_a_file_that_is_not_understood_is_not_called_infeasible(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _check(text)


def test_a_solvers_answer_on_another_familys_model():
    (file,) = generate_files("gap")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(write_mps(file, "gap", "gap.mps")))
    highs.run()
    highs.writeSolution("s", 0)
    assert check(file, "s", "gap") == Inline("highs", load_instance(file, "gap").instance).primal


@pytest.mark.parametrize(
    "text",
    [
        "v 01100",
        "c hello\no 9\nv 1110\no 5\ns OPTIMUM FOUND\nv 01\nv 10",
        "v -1 2\nv -4 0",
        "v -1 2 3 -4 5",
        "v 0 1 1 0",
    ],
)
def test_maxsat_answers(text):
    Path("f").write_text("p wcnf 5 3 99\n99 1 2 0\n4 -1 0\n5 4 0\n")
    assert _check(text, "f", "maxsat") == 5
    for wrong in ("v -1 2", "v 01", "v 1 -1 2 4", "s UNSATISFIABLE"):
        with pytest.raises(InputError):
            _check(wrong, "f", "maxsat")


def test_ufllibs_list_of_each_customers_facility():
    Path("u").write_text("FILE: u\n3 2 0\n1 10 1 9\n2 20 9 1\n3 70 5 5\n")
    assert [_check(text, "u", "ufl") for text in ("0 1 32", "0 0 20.0", "0 1 2")] == [32, 20, 102]


@needs_data
def test_public_solution_files():
    for path in sorted(DATA.glob("ufl/orlib/cap7*.opt")):
        value = float(path.read_text().split()[-1])
        assert check(path.with_suffix(""), path, "ufl") == pytest.approx(value)
