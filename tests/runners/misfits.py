"""An algorithm that goes wrong in a chosen way, on assignment problems with one job."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np
from numba import extending, njit

from boundbench.algorithms import Algorithm, Parameters

_EARLIER_RUNS = []


@dataclass(frozen=True)
class Params(Parameters):
    fault: str = "none"


def solve(instance, params, run):
    run.report_counters(pid=os.getpid(), parent=os.getppid(), cpus=len(os.sched_getaffinity(0)))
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
        case "fork":
            if os.fork() == 0:
                os.setsid()
                if os.fork() == 0:
                    print("child", os.getpid())
                    time.sleep(100)
                os._exit(0)
            time.sleep(0.2)
        case "flood":
            while True:
                print("last words" * 100)
        case "exit":
            os._exit(3)
        case "nan":
            run.report_bound(float("nan"))
        case "crossing":
            run.report_bound(21)
        case "write":
            instance.costs[1] = 0
        case "hog_in_child":
            subprocess.run(
                [sys.executable, "-c", "import time; x = b'x' * 8 * 10**8; time.sleep(100)"]
            )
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
        case "linger":
            for earlier in _EARLIER_RUNS:
                earlier.report_bound(15)
                earlier.report_solution([0])
            run.report_counters(earlier=len(_EARLIER_RUNS))
            _EARLIER_RUNS.append(run)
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
