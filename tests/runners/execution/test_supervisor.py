import re

import psutil
import pytest

from boundbench.problems import NamedInstance
from boundbench.problems.gap import GapInstance
from boundbench.runners.single import solve_with

ONE_JOB = NamedInstance("one", "", GapInstance([[10], [20], [30]], [[1]] * 3, [1, 1, 0]))


def _run(supervisor, fault, time_limit=30, **limits):
    misfit, params = "tests.runners.misfits:MISFIT", {"fault": fault}
    return solve_with(supervisor, ONE_JOB, misfit, params, seed=0, time_limit=time_limit, **limits)


@pytest.mark.parametrize(
    ("fault", "limits", "ending", "message"),
    [
        ("raise", {}, "crashed", "ZeroDivisionError: on purpose"),
        ("segfault", {}, "crashed", "signal 11"),
        ("spin", {"time_limit": 0.3}, "killed", "told to stop"),
        ("spin", {"target": 20}, "killed", "told to stop"),
        ("hog", {"memory_limit": 4 * 10**8}, "out_of_memory", "MB"),
        ("spike", {"memory_limit": 4 * 10**8}, "out_of_memory", "MB"),
        ("infeasible", {}, "invalid", "agent 2 uses 1 of a capacity of 0"),
        ("fork", {}, "finished", ""),
        ("flood", {"time_limit": 0.2}, "killed", "told to stop"),
        ("exit", {}, "crashed", "status 3"),
        ("nan", {}, "invalid", "not a number"),
        ("crossing", {}, "invalid", "crosses"),
        ("write", {}, "crashed", "read-only"),
        ("hog_in_child", {"memory_limit": 4 * 10**8}, "out_of_memory", "MB"),
        ("late", {"time_limit": 0.2}, "time_limit", ""),
        ("wait", {"time_limit": 0.2}, "time_limit", ""),
        ("wait", {"target": 20}, "target", ""),
    ],
)
def test_a_run_keeps_its_trace_and_log_and_spoils_no_other(
    supervisor, fault, limits, ending, message
):
    result = _run(supervisor, fault, **limits)
    assert (result.ending, result.primal, result.solution) == (ending, 20, [1])
    assert message in result.message
    assert "last words" in result.log
    assert len(result.log) <= 4000
    assert result.time < result.time_limit + 1
    assert ("child" in result.log) == (fault in ("spin", "fork"))
    for pid in map(int, re.findall(r"child (\d+)", result.log)):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE

    after = _run(supervisor, "none", memory_limit=4 * 10**8)
    assert (after.ending, after.log) == ("finished", "last words\n")


def test_the_worker_stays_warm_and_pinned(supervisor):
    first, second = _run(supervisor, "none"), _run(supervisor, "none")
    assert first.counters["parent"] == second.counters["parent"]
    assert first.counters["pid"] != second.counters["pid"]
    assert first.counters["cpus"] == 1 or not supervisor.core.cpus
    assert first.peak_memory > 10**7


def test_compilation_is_off_the_clock(supervisor):
    result = _run(supervisor, "compile", time_limit=0.8)
    assert (result.ending, result.counters["answer"]) == ("finished", 42)
    assert result.compile_time > 1.5


def test_a_run_that_has_ended_cannot_report_for_the_next(supervisor):
    _run(supervisor, "linger")
    result = _run(supervisor, "linger")
    assert result.counters["earlier"] == 0
    assert (result.primal, result.dual, result.ending) == (20, None, "finished")
