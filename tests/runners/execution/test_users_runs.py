"""What a run of a user's function starts from, and which parameters it reads."""

import copy
import json
import pickle

import pytest

from boundbench.problems import family_names, generate_instances
from boundbench.runners.execution.users.free_params import FreeParams, note_reading, take_unread
from boundbench.runners.single import solve_with


def _runs(supervisor, tmp_path, source, settings=({},), problem="ufl", time_limit=30):
    (tmp_path / "own.py").write_text(source)
    named, name = generate_instances(problem)[0], f"{tmp_path}/own.py:solve"
    return [solve_with(supervisor, named, name, s, seed=0, time_limit=time_limit) for s in settings]


@pytest.mark.parametrize(
    ("read", "unread"),
    [
        (len, ["a", "b"]),
        (lambda p: p.get("c"), ["a", "b"]),
        *((read, ["b"]) for read in (lambda p: p.a, lambda p: p["a"], lambda p: p.get("a"))),
        (lambda p: "b" in p, ["a"]),
        *((read, []) for read in (dict, list, copy.copy, copy.deepcopy, pickle.dumps, json.dumps)),
        *((read, []) for read in (lambda p: {**p}, lambda p: {} | p, lambda p: p.values())),
        (lambda p: (lambda **_: None)(**p), []),
    ],
)
def test_every_way_of_reading_counts(tmp_path, read, unread):
    params = FreeParams({"b": 2, "a": 1})
    note_reading(params, tmp_path)
    read(params)
    assert take_unread(tmp_path) == unread
    assert pickle.loads(pickle.dumps(params)).b == 2


@pytest.mark.parametrize(
    ("then", "ending", "unread"),
    [("while True: pass", "killed", ["b"]), ("1 / 0", "crashed", [])],
)
def test_unread_parameters_of_a_run_that_fails(supervisor, tmp_path, then, ending, unread):
    source = f"def solve(instance, params, run):\n params.a\n {then}"
    (result,) = _runs(supervisor, tmp_path, source, [{"a": 1, "b": 2}], time_limit=0.2)
    assert (result.ending, result.unread) == (ending, unread)


@pytest.mark.parametrize("top", ["", "threading.Thread(target=time.sleep, args=[99]).start()"])
def test_no_state_passes_between_runs(supervisor, tmp_path, top):
    source = f"""
import random, threading, time, numpy as np
{top}
SEEN = []
random.seed(1)
def solve(instance, params, run):
    SEEN.append(0)
    run.report_counters(runs=len(SEEN), seeded=random.random(), unseeded=np.random.rand())
"""
    first, second = (r.counters for r in _runs(supervisor, tmp_path, source, [{}, {}]))
    assert (second["runs"], second["seeded"]) == (1, first["seeded"])
    assert first["unseeded"] == second["unseeded"]


def test_kernels_stay_compiled_unless_a_run_sets_their_constants(supervisor, tmp_path):
    source = """
import numba, numpy as np
SCALE, TABLE = 1, np.zeros(1)
plain = numba.njit(lambda x: x + 1)
scaled = numba.njit(lambda x: x * SCALE)
looked_up = numba.njit(lambda: TABLE[0])
def solve(instance, params, run):
    global SCALE
    SCALE = TABLE[0] = params.scale
    run.report_counters(ready=len(plain.signatures), a=plain(1), b=scaled(1), c=looked_up())
"""
    results = _runs(supervisor, tmp_path, source, [{"scale": 1}, {"scale": 2}])
    assert [list(r.counters.values()) for r in results] == [[0, 2, 1, 1], [1, 2, 2, 2]]


def test_nothing_is_imported_on_the_clock(supervisor, tmp_path):
    for problem in family_names():
        source = f"""# {problem}
import contextlib, sys
def solve(instance, params, run):
    before = set(sys.modules)
    columns = instance.reduced_mip_model().upper.clip(0, 1)
    instance.why_infeasible(), instance.fingerprint(), run.report_bound(-1e9 * instance.objective.sign)
    with contextlib.suppress(Exception):
        instance.evaluate(instance.solution_from_columns(columns))
    print(sorted(set(sys.modules) - before))
"""
        assert _runs(supervisor, tmp_path, source, problem=problem)[0].log == "[]\n", problem
