"""The words that other software's result tables use, as `squeezed` spells them."""

from typing import Literal

_HEADINGS = {
    "algorithm": "variant algorithm solver solvername method algo",
    "instance": "instance instancename model problem file name",
    "problem": "problem family",
    "time": "time runtime walltime solvetime seconds times timesec timeseconds elapsed cputime",
    "cpu_time": "cputime",
    "time_limit": "timelimit",
    "time_to_best": "timetobest",
    "status": "status result solved success found optimal proved converged terminationcondition",
    "timed_out": "timeout timedout",
    "ending": "ending",
    "primal": "primal primalbound objective objectivevalue obj objval incumbent value cost",
    "dual": "dual dualbound bestbound objbound bound",
    "upper": "upperbound ub",
    "lower": "lowerbound lb",
    "gap": "gap mipgap relativegap",
    "seed": "seed run repetition",
    "sense": "sense",
}
HEADINGS = {column: tuple(words.split()) for column, words in _HEADINGS.items()}
"""What each column may be headed, in order of preference."""

SETTINGS = ("threads", "version", "config", "configuration", "setting", "settings", "formulation")
"""Columns that tell variants of an algorithm apart, as any that is headed `param.NAME` does."""

Meaning = Literal[
    "optimal",
    "solved",
    "success",
    "infeasible",
    "unbounded",
    "feasible",
    "nosolution",
    "timeout",
    "memout",
    "error",
]
"""`solved` is a proof unless the values say otherwise. `success` is one only in a table without values."""

_MEANINGS: dict[Meaning, str] = {
    "optimal": "optimal opt optimum optimumfound optimalsolutionfound proved",
    "solved": "solved true yes",
    "success": "success ok converged done completed finished",
    "infeasible": "infeasible unsatisfiable unsat",
    "unbounded": "unbounded",
    "feasible": "feasible satisfiable sat unknown suboptimal",
    "nosolution": "nosolution",
    "timeout": "timelimit timeout timedout timelimitreached tl to tle dnf nodelimit limit "
    "unsolved false no",
    "memout": "memout memorylimit memlimit outofmemory oom mo",
    "error": "error crash crashed fail failed failure abort aborted",
}
MEANINGS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}

TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

SECONDS = dict.fromkeys(("", "s", "sec", "secs", "seconds"), 1.0) | {
    "ms": 1e-3,
    "min": 60.0,
    "h": 3600.0,
}
"""In each unit of time."""
