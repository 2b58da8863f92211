"""Studies of functions and instances that live in a script or a notebook."""

import os
import subprocess
import sys
import threading
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from boundbench.algorithms import Algorithm
from boundbench.problems import Family, InputError, Instance, Objective, generate_instances
from boundbench.problems.ufl import UflInstance
from boundbench.runners import benchmark, conform, load_study, remove_runs, solve
from boundbench.runners.execution.cores import default_workers

QUICK = {"report": False, "mlflow_enabled": False}

CLASS = """
import numba, numpy as np
from boundbench.problems import Instance, Objective
from boundbench.runners import benchmark

class Pick(Instance):
    problem, objective = "pick", Objective("min", True)
    def __init__(self, costs): self.costs = np.array(costs)
    def content(self): return (self.costs,)
    def evaluate(self, solution): return self.costs[solution[0]]
"""
FUNCTIONS = """
WORDS = {"a", "b", "c"}

@numba.njit
def place(costs): return np.argmin(costs)

def least(instance, params, run):
    assert isinstance(instance, Pick) and WORDS
    run.report_solution([place(instance.costs)])

def nth(n): return lambda instance, params, run: run.report_solution([n])
"""
STUDY = 'study = benchmark({"p": Pick([5, 3, 9])}, {"least": least, "first": nth(0)}, seeds=2)\n'


class Pick(Instance):
    problem, objective = "pick", Objective("min", True)

    def __init__(self, costs):
        self.costs = np.array(costs)

    def content(self):
        return (self.costs,)

    def evaluate(self, solution):
        return self.costs[solution[0]]


def _nth(n):
    return lambda instance, params, run: run.report_solution([n])


@pytest.fixture(autouse=True)
def _in_a_folder_of_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_notebook_runs_resumes_edits_and_shows_a_study(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    edit = FUNCTIONS.replace("argmin", "argmax")
    cells = [
        CLASS,
        FUNCTIONS,
        STUDY + "study",
        "\n\n" + CLASS + FUNCTIONS + STUDY,
        edit + STUDY,
        "study.figure('bounds/p')",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    manager = nbclient.NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": tmp_path}}
    )
    manager.create_kernel_manager().transport = "ipc"
    manager.execute(cleanup_kc=True)
    printed = ["".join(out.get("text", "") for out in cell.outputs) for cell in notebook.cells]
    assert (
        "do not decide between first and least"
        in notebook.cells[2].outputs[-1]["data"]["text/html"]
    )
    assert "All 4 runs are already done" in printed[3]
    assert "2 runs to do (2 already done)" in printed[4]
    assert "image/png" in notebook.cells[5].outputs[-1]["data"]
    assert load_study("results/study").summary()["gap"].to_dict() == pytest.approx(
        {"first": 2 / 3, "least": 2}
    )
    assert (tmp_path / "results/study/mlflow.synced").exists()


def test_a_fingerprint_is_the_same_in_each_session_and_follows_every_edit(tmp_path):
    def fingerprint(source, helper="LIMIT = 3", seed=0):
        (tmp_path / "helper.py").write_text(helper)
        script = source.replace("from boundbench.runners import benchmark", "import helper")
        script += "\nfrom boundbench.runners.execution.users.digests import Digest\nprint(Digest(least).text)"
        (tmp_path / "script.py").write_text(
            script.replace("and WORDS", "and WORDS and helper.LIMIT")
        )
        return subprocess.check_output(
            [sys.executable, "-B", "script.py"], env=os.environ | {"PYTHONHASHSEED": str(seed)}
        )

    source = CLASS + FUNCTIONS
    assert fingerprint(source) == fingerprint(
        "# moved\n\n" + source + "place(np.ones(2))\nother = 1", seed=1
    )
    edits = [source.replace('"c"', '"d"'), source.replace("[0]]", "[-1]]"), source]
    assert len({*map(fingerprint, edits), fingerprint(source, "LIMIT = 4")}) == 4


@pytest.mark.usefixtures("_ray")
def test_names_closures_pairs_and_a_failing_evaluate():
    @dataclass
    class Params:
        n: int = 0

    def typed(instance, params: Params, run):
        run.report_solution([params.n])

    algorithms = {
        "one": _nth(1),
        "beyond": _nth(7),
        "typed": (Algorithm(solve=typed, params=Params), {"n": [0, 2]}),
    }
    study = benchmark([Pick([5, 3, 9])], algorithms, **QUICK)
    runs = study.runs().set_index("variant")
    assert runs["primal"].dropna().to_dict() == {"one": 3, "typed n=0": 5, "typed n=2": 9}
    assert runs.loc["beyond", "ending"] == "crashed"
    assert "evaluate fails with IndexError" in runs.loc["beyond", "message"]
    with pytest.raises(InputError, match="Give a dict"):
        benchmark([Pick([1])], [_nth(0), _nth(1)], **QUICK)


@pytest.mark.parametrize(
    ("value", "message"), [(None, "finite number"), (2.5, "all values are whole")]
)
def test_what_evaluate_returns_is_checked(value, message):
    class Odd(Pick):
        def evaluate(self, solution):
            return value

    result = solve(Odd([1]), _nth(0))
    assert (result.ending, result.primal, message in result.message) == ("crashed", None, True)


def test_what_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        solve(Pick([1]), lambda instance, params, run: lock.acquire())
    with pytest.raises(InputError, match="parameters must be"):
        solve(Pick([1]), _nth(0), {"table": np.ones(3)})


def test_conform_takes_objects():
    def claim(bound, instance, params, run):
        run.report_bound(bound)

    family = Family(
        name="pick", read=None, solved_case=lambda seed: (Pick([4, 2 + seed]), 2 + seed)
    )
    assert not conform(partial(claim, 2), family, cases=2).faults
    assert "crosses the optimum 2" in conform(partial(claim, 3), family, cases=2).faults[0]


def test_a_start_runs_first_on_the_same_clock():
    def idle(instance, params, run):
        for solution in ([1], [2]):
            run.report_solution(solution)
        while not run.should_stop():
            pass

    def then(instance, params, run):
        run.report_counters(given=run.initial_solution[0], at=run.elapsed)

    named = generate_instances("ufl")[0]
    better = min([1, 2], key=lambda k: named.instance.evaluate([k]))
    solved = solve(named, "highs", {"start": idle, "start_share": 0.01}, time_limit=30)
    assert solved.status == "optimal"
    assert named.instance.evaluate([better]) in [value for _, value in solved.primal_trace]
    assert solved.time >= 0.3
    own = solve(
        named, Algorithm(solve=then, takes_a_start=True), {"start": "highs"}, time_limit=300
    )
    assert own.status == "optimal"
    assert "start_nodes" in own.counters


@pytest.mark.usefixtures("_ray")
@pytest.mark.skipif(default_workers() < 2, reason="it takes two cores")
def test_threads_are_part_of_a_runs_identity():
    def count(instance, params, run):
        run.report_counters(
            given=run.threads,
            openmp=int(os.environ["OMP_NUM_THREADS"]),
            cores=len(os.sched_getaffinity(0)),
        )

    for threads in (1, 2):
        (result,) = benchmark([Pick([1])], [count], threads=threads, **QUICK).results
        assert (
            result.counters["given"]
            == result.counters["openmp"]
            == threads
            <= result.counters["cores"]
        )
    assert sorted(load_study("results/study").runs()["variant"]) == [
        "count threads=1",
        "count threads=2",
    ]


def test_a_module_that_a_function_imports_when_called_travels_and_counts(tmp_path, monkeypatch):
    def lazy(instance, params, run):
        from late_helper import CHOICE

        run.report_solution([CHOICE])

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    results = []
    for choice in (0, 1):
        (tmp_path / "late_helper.py").write_text(f"CHOICE = {choice}")
        results.append(solve(Pick([5, 3]), lazy))
        del sys.modules["late_helper"]
    assert [result.primal for result in results] == [5, 3]
    assert results[0].code != results[1].code


@pytest.mark.usefixtures("_ray")
def test_changed_data_are_pointed_out_and_removing_uncovers_no_older_code(capsys):
    benchmark({"k": Pick([5, 3])}, {"f": _nth(0), "g": _nth(0)}, seeds=np.arange(2), **QUICK)
    benchmark({"k": Pick([5, 4])}, {"f": _nth(1)}, **QUICK)
    assert "The data of 1 instance(s), such as k, have changed" in capsys.readouterr().out
    assert len(remove_runs("results/study", "algorithm=f")) == 3
    assert {result.label for result in load_study("results/study").results} == {"g"}


def test_closures_as_starts_and_the_default_formulation(capsys):
    class Formulated(UflInstance):
        formulations = ("strong", "weak")

    algorithms = [
        ("highs", {"start": [_nth(0), _nth(1)]}),
        "highs",
        ("highs", {"formulation": ["strong", "weak"]}),
    ]
    benchmark([Formulated([1, 2], [[1], [2]])], algorithms, time_limit=[1, 2], dry_run=True)
    assert "8 runs to do" in capsys.readouterr().out


def test_a_tuple_stays_one_and_a_sums_rounding_error_is_no_fault():
    class Summed(Pick):
        def evaluate(self, solution):
            return sum([0.1] * 30)

    def solve_one(instance, params, run):
        run.report_solution([{(1, 2): 0}[params.sizes]])

    assert solve(Summed([1]), solve_one, {"sizes": (1, 2)}).primal == 3
