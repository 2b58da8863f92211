"""Users' functions, programs and families."""

import importlib.util
import os
import re
import sys

import psutil
import pytest

from boundbench.algorithms import get_algorithm
from boundbench.problems import (
    InputError,
    NamedInstance,
    family_names,
    generate_instances,
    load_instance,
)
from boundbench.problems.boop import BoopInstance
from boundbench.problems.maxsat import MaxsatInstance
from boundbench.runners import conform, generate_files, run_study, solve
from boundbench.runners.scoring import Scorer
from boundbench.runners.single import solve_with
from boundbench.runners.sweep import config_options
from tests.oracles import REPEATABLE, solved_case
from tests.support import ROOT, make_result

SEARCH = """
import helper

def solve(instance, params, run):
    run.report_counters(size=params.size + helper.EXTRA)
    run.report_solution([0])
"""
FORMULA = NamedInstance("f", "", MaxsatInstance(3, [[1, 2, 3]], [(5, [-1]), (7, [-2]), (9, [-3])]))


@pytest.fixture(autouse=True)
def _in_a_folder_of_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_ray")
def test_editing_a_module_beside_the_file_redoes_only_its_runs(tmp_path, capsys):
    (tmp_path / "search.py").write_text(SEARCH)
    generate_files("ufl", folder="data")
    keys = [
        "problem=ufl",
        "files=data",
        "algorithm=python,highs",
        "algorithm.function=search.py:solve",
        "report=false",
        "mlflow.enabled=false",
    ]
    studies = []
    for extra in (0, 100):
        (tmp_path / "helper.py").write_text(f"EXTRA = {extra}")
        studies.append(run_study([*keys, "algorithm.size=1,2"], multirun=True).results)
        assert sorted(r.counters["size"] for r in studies[-1] if r.algorithm == "python") == [
            1 + extra,
            2 + extra,
        ]
    assert (
        "Doing 2 run(s) again of search.py:solve, because your code has changed"
        in capsys.readouterr().out
    )
    assert [result.algorithm for result in studies[0] if result in studies[1]] == ["highs"]


def test_entry_points_register_an_algorithm_and_a_family(tmp_path, monkeypatch):
    (tmp_path / "plugin-1.dist-info").mkdir()
    (tmp_path / "plugin-1.dist-info/METADATA").write_text("Name: plugin\nVersion: 1")
    (tmp_path / "plugin-1.dist-info/entry_points.txt").write_text(
        "[boundbench.algorithms]\nmine = plugin:greedy\n[boundbench.problems]\nsack = plugin:FAMILY"
    )
    (tmp_path / "plugin.py").write_text(
        (ROOT / "examples/new_family/knapsack.py").read_text().replace('"knapsack"', '"sack"')
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}")
    assert (
        solve(load_instance(ROOT / "examples/new_family/items.txt", "sack"), "mine").primal == 160
    )
    assert "mine" in config_options()["algorithm"]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("def solve(:", "solve", "bad.py: invalid syntax"),
        ("import nothing_of_the_kind", "solve", "fails with ModuleNotFoundError"),
        ("def solve(instance, params, run): pass", "solv", "Did you mean 'solve'?"),
        ("def solve(instance): pass", "solve", "must be a function of (instance, params, run)"),
    ],
)
def test_a_wrong_file_is_refused_before_anything_runs(tmp_path, source, name, message):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(InputError, match=re.escape(message)):
        solve(FORMULA, f"bad.py:{name}")


def test_conformance_finds_a_false_bound_and_an_unseeded_search(tmp_path):
    (tmp_path / "random.py").write_text(
        "import os\ndef solve(instance, params, run):\n"
        "    for byte in os.urandom(99): run.report_solution([byte % "
        "instance.num_facilities, 0][: 1 + bool(byte % instance.num_facilities)])\n"
        "def liar(instance, params, run): run.report_bound(1e9)"
    )
    assert "crosses the optimum" in conform("random.py:liar", "ufl", cases=2).faults[0]
    assert "does not settle" in conform("random.py:solve", "ufl", cases=2, exact=True).faults[0]
    assert any(
        "same seed" in fault
        for _ in range(5)
        for fault in conform("random.py:solve", "ufl", cases=1).faults
    )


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
    middling = generate_instances(problem, REPEATABLE[problem])[0]
    result = solve_with(supervisor, middling, name, {}, seed=0, time_limit=1)
    assert result.dual_trace[0][0] < result.time


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match=re.escape("pip install '.[scip]'")):
        solve(FORMULA, "scip")


def test_scores_keep_their_anchor_when_a_better_solution_turns_up():
    scorer = Scorer()
    first, better = (make_result(primal=value, primal_trace=[(2, value)]) for value in (100, 80))
    scorer.note([first])
    scorer.note([first, better])
    assert [scorer.score([each], "primal_integral") for each in (first, better)] == pytest.approx(
        [2, 2 - 8 * 0.2]
    )
    assert scorer.score([first, make_result(ending="crashed")], "gap") == 0.5
    assert scorer.score([first, make_result(status="optimal", time=4)], "time") == 12
