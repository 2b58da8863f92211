"""Any program as an algorithm: the line protocol, placeholders and faults."""

import re
import sys

import psutil
import pytest

from boundbench.problems import (
    InputError,
    NamedInstance,
)
from boundbench.problems.boop import BoopInstance
from boundbench.problems.maxsat import MaxsatInstance
from boundbench.problems.ufl import UflInstance
from boundbench.runners.single import solve_with

FORMULA = NamedInstance("f", "", MaxsatInstance(3, [[1, 2, 3]], [(5, [-1]), (7, [-2]), (9, [-3])]))


def _program(supervisor, script, *arguments, time_limit=10.0, named=FORMULA, **params):
    params["command"] = [
        sys.executable,
        "-c",
        f"import os, signal, sys, time\n{script}",
        *arguments,
    ]
    return solve_with(supervisor, named, "command", params, seed=4, time_limit=time_limit)


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        (
            "solution 0 0 1|chatter|solution 0 1 0|bound 3",
            ("feasible", "finished", [9, 7], 3, None),
        ),
        ("c hello|o 9|o 5|s OPTIMUM FOUND|v 100", ("optimal", "finished", [9, 5], 5, None)),
        ("o 7|v -1 2|v -3 0", ("feasible", "finished", [7], None, None)),
        ("o 9|v 001|o 5|s OPTIMUM FOUND", ("feasible", "finished", [9], None, 5)),
        ("value 5|bound 5", ("unknown", "finished", [], 5, 5)),
        ("o 5|v 010", ("feasible", "finished", [7], None, 5)),
        ("columns 1 0 0|optimal", ("optimal", "finished", [5], 5, None)),
        ("s UNSATISFIABLE", ("infeasible", "finished", [], None, None)),
        ("solution 0 0 0", ("unknown", "invalid", [], None, None)),
        ("v 1 0", ("unknown", "invalid", [], None, None)),
        ("bound nan", ("unknown", "invalid", [], None, None)),
    ],
)
def test_the_line_protocol(supervisor, output, expected):
    r = _program(supervisor, "print(sys.argv[1].replace('|', chr(10))); sys.exit(30)", output)
    assert (
        r.status,
        r.ending,
        [value for _, value in r.primal_trace],
        r.dual,
        r.unverified,
    ) == expected


def test_maxsat_output_on_a_maximised_problem(supervisor):
    named = NamedInstance("", "", BoopInstance(2, [[-1, -2]], [(5, [1]), (9, [2])]))
    stale = _program(supervisor, r"print('o 9\nv 10\no 5\ns OPTIMUM FOUND')", named=named)
    assert (stale.status, stale.primal, stale.unverified) == ("feasible", 5, 9)
    whole = _program(supervisor, r"print('o 5\ns OPTIMUM FOUND\nv 01')", named=named)
    assert (whole.status, whole.primal) == ("optimal", 9)


def test_a_proof_counts_when_it_arrives_and_half_a_solution_not_at_all(supervisor):
    slow = _program(supervisor, r"print('solution 1 0 0\noptimal'); time.sleep(99)")
    assert slow.status == "optimal"
    assert slow.dual_trace[-1][0] < slow.time_limit
    cut = _program(supervisor, r"os.write(1, b'o 5\nv 1\nv -'); time.sleep(99)", time_limit=1.5)
    assert (cut.ending, cut.unverified) == ("time_limit", 5)


def test_placeholders_are_filled_in_and_no_shell_sees_them(supervisor):
    script = "print(open(sys.argv[1]).readline(), open(sys.argv[2]).read().count('MARKER'), sys.argv[3:])"
    result = _program(
        supervisor, script, "{instance}", "{model}", "{seed}/{time_limit}", "{x}", x="$HOME; *"
    )
    assert result.log == "p wcnf 3 4 22\n 2 ['4/10', '$HOME; *']\n"
    with pytest.raises(InputError, match=re.escape("Set algorithm.sed=VALUE")):
        _program(supervisor, script, "{sed}")


def test_a_solution_printed_on_sigterm_counts_from_when_it_was_announced(supervisor):
    script = (
        "signal.signal(signal.SIGTERM, lambda *_: (print('v 100'), "
        "sys.exit())); print('o 5'); time.sleep(99)"
    )
    result = _program(supervisor, script, time_limit=1.5)
    assert (result.ending, result.primal) == ("time_limit", 5)
    assert result.time_to_best < 1.5 <= result.time


@pytest.mark.parametrize(
    ("script", "ending"),
    [
        ("signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(99)", "killed"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "crashed"),
        (
            "if os.fork() == 0: os.setsid(); print('child', os.getpid()); time.sleep(99)\ntime.sleep(0.2)",
            "finished",
        ),
        ("while True: print('chatter' * 20)", "time_limit"),
    ],
)
def test_a_programs_faults(supervisor, script, ending):
    result = _program(supervisor, f"print('solution 1 0 0')\n{script}", time_limit=1.5)
    assert (result.ending, result.primal) == (ending, 5)
    assert not any(psutil.pid_exists(int(pid)) for pid in re.findall(r"child (\d+)", result.log))


@pytest.mark.parametrize(
    ("output", "status", "unverified"),
    [
        ("value 82.199999|solution 0|optimal", "optimal", None),
        ("solution 0|value 82.199999|optimal", "optimal", None),
        ("value 82.19999|solution 1|optimal", "feasible", 82.19999),
        ("value 82.199990|solution 0|optimal", "feasible", 82.19999),
        ("value 82.2|solution 0|value 82|optimal", "feasible", None),
        ("solution 0|bound 82.2", "optimal", None),
        ("bound 82.2|solution 0", "optimal", None),
        ("solution 0|bound 82", "feasible", None),
        ("solution 1|bound 83", "feasible", None),
        ("solution 0|bound 82.2000000000", "optimal", None),
    ],
)
def test_a_printed_number_is_as_exact_as_its_digits(supervisor, output, status, unverified):
    named = NamedInstance("", "", UflInstance([0, 0], [[82.2], [82.6]]))
    r = _program(supervisor, "print(sys.argv[1].replace('|', chr(10)))", output, named=named)
    assert (r.ending, r.status, r.unverified) == ("finished", status, unverified)
    assert len(r.primal_trace) == 1


@pytest.mark.parametrize(
    ("script", "ending", "message"),
    [
        ("pass", "crashed", "printed nothing"),
        (r"print('Best: 5\nDone')", "crashed", "'Best: 5', 'Done'"),
        ("print('s UNKNOWN')", "finished", ""),
        ("time.sleep(99)", "time_limit", "printed nothing"),
        ("signal.signal(15, signal.SIG_IGN); print('Hi'); time.sleep(99)", "killed", "'Hi'"),
    ],
)
def test_a_program_that_says_nothing_known(supervisor, script, ending, message):
    result = _program(supervisor, script, time_limit=1.5 if "sleep" in script else 30)
    assert (result.ending, bool(result.message)) == (ending, bool(message))
    assert message in result.message
