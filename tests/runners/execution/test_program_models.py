"""The model files that programs get, read by the real CBC."""

import sys

import pytest

from boundbench.problems import InputError, NamedInstance
from boundbench.problems.boop import BoopInstance
from boundbench.runners.execution.program import parse_command
from boundbench.runners.single import solve_with

# A maximisation with a constant. Its optimum is 13, and its minimum 0.
PROFIT = NamedInstance("", "", BoopInstance(3, [[-1, -2]], [(5, [1]), (9, [2]), (4, [-3])]))

_WRAPPER = """
import pathlib, subprocess, sys, cbcbox
model = pathlib.Path(sys.argv[1])
if sys.argv[2:]:
    model.write_text(model.read_text().replace("MAX", "MIN"))
answer = model.with_suffix(".sol")
steps = ["-solve", "-printingOptions", "all", "-solution", answer]
subprocess.run([cbcbox.cbc_bin_path(), model, *steps], stdout=sys.stderr)
status, *lines = answer.read_text().splitlines()
print("value", status.split()[-1])
print("columns", *(line.split()[2] for line in lines if line.split()[1][0] == "c"))
print("bound", status.split()[-1])
"""


def _cbc(supervisor, *arguments):
    pytest.importorskip("cbcbox")
    params = {"command": [sys.executable, "-c", _WRAPPER, *arguments]}
    return solve_with(supervisor, PROFIT, "command", params, seed=0, time_limit=60)


@pytest.mark.parametrize("placeholder", ["{model_min}", "{model_lp}"])
def test_cbc_finds_the_maximum(supervisor, placeholder):
    result = _cbc(supervisor, placeholder)
    assert (result.status, result.primal, result.unverified) == ("optimal", 13, None), result.log


def test_a_program_that_minimises_a_maximisation_is_not_believed(supervisor):
    result = _cbc(supervisor, "{model}", "as older versions do")
    assert (result.status, result.primal, result.ending) == ("feasible", 0, "crashed")
    assert "{model_min}" in result.message


def test_values_must_be_about_one_model():
    with pytest.raises(InputError, match="either"):
        parse_command("solver {model_min} {model_lp}")
