"""What is stored is what ran: of known code and libraries, on known data, with its own random numbers."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from boundbench.problems import (
    InputError,
    Instance,
    Objective,
    generate_instances,
    load_instances,
)
from boundbench.runners import benchmark, generate_files, load_results, load_study, run_study
from boundbench.runners.single import solve_with
from tests.support import stored

pytestmark = pytest.mark.usefixtures("_ray")
needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

QUICK = {"report": False, "mlflow_enabled": False, "study": "study"}
UFL = generate_instances("ufl")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def _write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def _solutions(algorithm="mine.py:solve", **options):
    study = benchmark(UFL, [algorithm], **QUICK | options)
    assert not [r.message for r in study.results if r.failed]
    return [result.solution for result in study.results]


def _build(site):
    _write("pick.c", f"int pick(void) {{ return {site}; }}")
    subprocess.run(["cc", "-shared", "-fPIC", "pick.c", "-o", "libpick.so"], check=True)


@pytest.mark.parametrize(
    ("top", "site"),
    [
        ("SITE = int(open('data/site.txt').read())", "SITE"),
        ("import numpy", "numpy.loadtxt('data/site.txt', dtype=int)"),
        ("import subprocess", "int(subprocess.check_output(['cat', 'data/site.txt']))"),
        ("import subprocess", "int(subprocess.check_output(['dd', 'if=data/site.txt']))"),
    ],
)
def test_a_file_that_was_read_and_has_changed_redoes_the_runs(capsys, top, site):
    log = "open('log.txt', 'a').write('x'); open('log.txt').read()"
    _write("mine.py", f"{top}\ndef solve(_, __, run):\n {log}\n run.report_solution([{site}])")
    _write("data/site.txt", "1")
    assert _solutions(seeds=3) == _solutions(seeds=3) == [[1]] * 3
    assert "All 3 runs are already done" in capsys.readouterr().out
    _write("data/site.txt", "2")
    assert _solutions(seeds=2) == [[2]] * 2
    assert "because data/site.txt has changed" in capsys.readouterr().out
    assert [result.solution for result in load_study("study").results] == [[2]] * 2
    assert load_results("study", versions="all").runs()["variant"].nunique() == 2


def test_what_a_run_or_its_program_writes_is_not_its_input():
    _write("out.txt", "9")
    _write("state.txt", "")
    _write(
        "mine.py",
        """
import os, subprocess
def solve(instance, params, run):
    subprocess.run(["sh", "-c", f"sleep 0.2; echo {run.seed} > $0", "out.txt"])
    open("new", "w").write(open("state.txt").read() + "x")
    os.replace("new", "state.txt")
    run.report_solution([int(open("out.txt").read())])
""",
    )
    assert sorted(_solutions(seeds=2, workers=1)) == [[0], [1]]
    assert [result.files for result in load_study("study").results] == [{}, {}]


@needs_cc
def test_a_library_that_is_built_on_import_is_recorded(supervisor):
    _write("pick.c", "int pick(void) { return 1; }")
    build = "import ctypes, os\nos.system('cc -shared -fPIC *.c -o libpick.so')\nctypes.CDLL('./libpick.so')"
    _write("mine.py", f"{build}\ndef solve(*_): pass")
    assert (
        "libpick.so" in solve_with(supervisor, UFL[0], "mine.py:solve", {}, 0, time_limit=9).files
    )


def test_a_run_that_is_killed_has_recorded_its_late_imports(supervisor):
    _write(
        "mine.py",
        "def solve(_, __, run):\n import jinja2\n run.report_solution([0])\n while True: pass",
    )
    result = solve_with(supervisor, UFL[0], "mine.py:solve", {}, 0, time_limit=2)
    assert (result.ending, "Jinja2" in result.environment) == ("killed", True)


@needs_cc
@pytest.mark.parametrize("is_program", [False, True])
def test_so_does_a_rebuilt_library(is_program):
    _write(
        "mine.py",
        "import ctypes\ndef solve(_, __, run): run.report_solution([ctypes.CDLL('./libpick.so').pick()])",
    )
    _write(
        "main.c",
        '#include <stdio.h>\nint pick(void); int main() { printf("solution %d\\n", pick()); }',
    )
    _build(3)
    subprocess.run(
        ["cc", "main.c", "-L.", "-lpick", "-Wl,-rpath,$ORIGIN", "-o", "main"], check=True
    )
    algorithm = ("command", {"command": "./main"}) if is_program else "mine.py:solve"
    assert _solutions(algorithm) == [[3]]
    _build(4)
    assert _solutions(algorithm) == [[4]]
    assert len(load_study("study").results) == 1


@pytest.mark.parametrize("top", ["import toy", ""])
def test_another_version_of_a_package_is_another_variant(tmp_path, monkeypatch, capsys, top):
    def install(version):
        shutil.rmtree("site", ignore_errors=True)
        _write("site/toy/__init__.py", f"SITE = {version}")
        _write(f"site/toy-{version}.dist-info/METADATA", f"Name: toy\nVersion: {version}\n")
        _write(f"site/toy-{version}.dist-info/top_level.txt", "toy\n")
        monkeypatch.syspath_prepend(tmp_path / "site")

    monkeypatch.setenv("PYTHONPATH", f"{tmp_path / 'site'}:{os.environ['PYTHONPATH']}")
    _write(
        "mine.py", f"{top}\ndef solve(_, __, run):\n import toy\n run.report_solution([toy.SITE])"
    )
    for version in (1, 2, 1):
        install(version)
        assert _solutions() == [[version]]
    printed = capsys.readouterr().out
    assert "because toy is now 2" in printed
    assert printed.count("already done") == 1
    runs = load_study("study").runs()
    assert sorted(runs["variant"]) == ["mine.py:solve toy=1", "mine.py:solve toy=2"]
    assert "env.highspy" not in runs
    sys.modules.pop("toy", None)


def test_a_run_names_only_the_solvers_that_it_ran(supervisor):
    pytest.importorskip("pyscipopt")
    highs, tabu, scip = (
        solve_with(supervisor, UFL[0], name, {}, 0, time_limit=0.05).environment
        for name in ("highs", "ufl/tabu", "scip")
    )
    assert {"HiGHS", "highspy", "revision"} <= highs.keys()
    assert "numba" in tabu
    assert "PySCIPOpt" in scip
    assert not {"HiGHS", "highspy"} & {*tabu, *scip}


def test_runs_of_an_older_revision_stay_as_what_they_were(capsys):
    (today,) = benchmark(UFL, ["highs"], **QUICK).results
    params = {key: value for key, value in today.params.items() if key != "permute"}
    old = replace(today, params=params, environment={"boundbench": "0.1.0"})
    stored(Path("old"), old := replace(old, key=old.compute_key()))
    (new,) = benchmark(UFL, ["highs"], **QUICK | {"study": "old"}).results
    assert "has changed its course" in capsys.readouterr().out
    assert load_study("old").results == [old, new]
    assert "highs permute=unset options=unset revision=0.1.0" in set(
        load_study("old").runs()["variant"]
    )
    assert benchmark(UFL, ["highs"], **QUICK | {"study": "old"}).results == [new]


def test_failed_attempts_are_kept_and_shown():
    _write(
        "mine.py",
        "import os\ndef solve(_, __, run):\n os.mkdir(f'try{len(os.listdir())}')\n"
        " assert len(os.listdir()) > 4, 'not yet'\n run.report_solution([0])",
    )
    studies = [benchmark(UFL, ["mine.py:solve"], **QUICK) for _ in range(4)]
    assert [len(each.results[0].failed_attempts) for each in studies] == [0, 1, 2, 2]
    attempts = studies[-1].comparison().tables["failed_attempts"]
    assert attempts[["crashes", "last_crash"]].to_numpy().tolist() == [
        [2, "AssertionError: not yet"]
    ]


def test_every_generator_gets_a_stream_of_the_runs_seed(supervisor):
    _write("helper.py", "import random\nstream = random.Random(5)")
    _write(
        "mine.py",
        """
import random, numba, numpy as np, helper
rng, other, legacy = np.random.default_rng(), np.random.default_rng(), np.random.RandomState()
compiled = numba.njit(lambda: np.random.random())
def solve(instance, params, run):
    sources = [rng, other.spawn(1)[0], legacy, helper.stream, random, np.random]
    draws = [source.random() for source in sources] + [compiled()]
    run.report_counters(**{f"draw{k}": draw for k, draw in enumerate(draws)})
""",
    )
    first, second = (
        solve_with(supervisor, UFL[0], "mine.py:solve", {}, seed, time_limit=9).counters
        for seed in (1, 2)
    )
    assert len(first) == 7
    assert all(first[name] != second[name] for name in first)
    assert first["draw0"] != first["draw1"]
    assert benchmark(UFL, ["mine.py:solve"], seeds=[1], **QUICK).results[0].counters == first


def test_a_program_gets_the_bytes_that_were_fingerprinted():
    (first,) = generate_files("ufl", folder="data")
    size = len(first.read_text())
    _write("run.sh", f"echo 7 >> {first}; echo count size $(wc -c < $1)")
    keys = [
        "problem=ufl",
        f"files={first}",
        "algorithm=command",
        "algorithm.command=[sh,run.sh,{instance}]",
    ]
    study = run_study([*keys, "seeds=4", "report=false", "mlflow.enabled=false"], quiet=True)
    assert [result.counters["size"] for result in study.results] == [size] * 4


def test_a_file_that_has_changed_since_it_was_read_reaches_no_program():
    first, second = generate_files("ufl", folder="data", count=2)
    instances = load_instances(first, "ufl")
    first.write_text(second.read_text())
    with pytest.raises(InputError, match="has changed since it was read"):
        benchmark(instances, [("command", {"command": "cat {instance}"})], **QUICK)


PENALTY, CALLS, SEEN = 1, 0, {}


def _penalised(value):
    return value + PENALTY


RULES = {"price": _penalised, "weight": 1}


class Priced(Instance):
    objective = Objective("min", True)

    def __init__(self, prices):
        self.prices = prices

    def evaluate(self, solution):
        global CALLS
        CALLS += 1
        SEEN[CALLS] = solution
        return self._price(solution[0])

    def _price(self, item):
        return RULES["price"](int(np.loadtxt(self.prices)[item]))


class Inherited(Priced):
    def evaluate(self, solution):
        return super().evaluate(solution)


@pytest.mark.parametrize("kind", [Priced, Inherited])
@pytest.mark.parametrize(
    ("place", "name"), [(globals(), "PENALTY"), (RULES, "weight")], ids=["global", "item"]
)
def test_a_global_that_evaluate_reads_is_part_of_the_fingerprint(monkeypatch, kind, place, name):
    _write("prices.txt", "3 4")
    instance = kind(Path("prices.txt"))
    before = instance.fingerprint()
    instance.evaluate([0])
    assert instance.fingerprint() == before
    monkeypatch.setitem(place, name, 2)
    assert instance.fingerprint() != before


def test_a_run_does_not_start_on_a_data_file_that_was_edited():
    def edit(instance, params, run):
        Path("prices.txt").write_text("5 6")

    _write("prices.txt", "3 4")
    study = benchmark([Priced(Path("prices.txt"))], [edit], seeds=2, workers=1, **QUICK)
    assert sorted(result.message for result in study.results) == [
        "",
        "InputError: A file that the instance names has changed since the study began.",
    ]
