"""The model files that programs get, read by the real CBC."""

import sys

import pytest

from boundbench.problems import InputError, NamedInstance
from boundbench.problems.boop import BoopInstance
from boundbench.runners.execution.clock import ClockedRun
from boundbench.runners.execution.program import parse_command
from boundbench.runners.execution.protocol import Dialect, Protocol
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


@pytest.mark.parametrize(
    ("attained", "lines", "bounds"),
    [
        ((), ["solution 0 0 1", "optimal"], []),
        ((0,), ["bound 0", "solution 0 0 1", "bound 0"], []),
        ((0,), ["solution 0 1 0", "optimal"], [13]),
        ((), ["solution 1 0 0", "solution 0 1 0", "optimal"], [13]),
        ((), ["bound 15", "solution 0 1 0"], [15]),
    ],
)
def test_a_bound_counts_only_once_it_is_above_a_solution(attained, lines, bounds):
    """Whatever the search for solutions beforehand has found, if anything."""
    reports = []
    run = ClockedRun(lambda report: reports.append(report) or False, 0, 60)
    protocol = Protocol(PROFIT.instance, run, Dialect(attained=attained))
    for line in lines:
        protocol.read(line)
    assert [report.claim for report in reports if report.kind == "bound"] == bounds
    assert bool(protocol.doubt()) == (not bounds)


def test_a_program_that_maximises_is_believed(supervisor):
    params = {"command": ["sh", "-c", "echo solution 0 1 0; echo optimal", "{model}"]}
    assert solve_with(supervisor, PROFIT, "command", params, 0, time_limit=60).status == "optimal"


def test_values_must_be_about_one_model():
    with pytest.raises(InputError, match="either"):
        parse_command("solver {model_min} {model_lp}")
