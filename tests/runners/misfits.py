"""An algorithm that goes wrong in a chosen way, on assignment problems with one job."""

import ctypes
import os
import signal
import subprocess
import time
from dataclasses import dataclass

import numpy as np
from numba import extending, njit

from boundbench.algorithms import Algorithm, Parameters


@dataclass(frozen=True)
class Params(Parameters):
    fault: str = "none"


def solve(instance, params, run):
    if instance.num_jobs > 1:
        return
    run.report_counters(pid=os.getpid(), cpus=len(os.sched_getaffinity(0)))
    run.report_solution([1])
    print("last words")
    match params.fault:
        case "raise":
            raise ZeroDivisionError("on purpose")
        case "segfault":
            ctypes.string_at(0)
        case "spin":
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            print("child", subprocess.Popen(["sleep", "100"]).pid)
            sum(range(10**13))
        case "hog":
            held = np.ones(10**8)
            time.sleep(held[0] * 100)
        case "spike":
            np.ones(6 * 10**7).sum()
            run.report_solution([0])
        case "infeasible":
            run.report_solution([2])
        case "false_bound":
            run.report_bound(20)
        case "late":
            time.sleep(run.time_limit + 0.05)
            run.report_solution([0])
        case "wait":
            while not run.should_stop():
                time.sleep(0.001)
        case "compile":
            run.report_counters(answer=_slow_to_compile()())


def _slow_to_compile():
    def answer():
        return 42

    @extending.overload(answer)
    def _typing():
        time.sleep(1.5)
        return answer

    return njit(lambda: answer())


MISFIT = Algorithm(solve=solve, params=Params, problems=("gap",))
FOR_ANOTHER_FAMILY = Algorithm(solve=solve, problems=("another",))
