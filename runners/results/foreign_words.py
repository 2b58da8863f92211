"""The words that other software's result tables use, as `squeezed` spells them."""

from ..store.records import Ending, Status

_HEADINGS = {
    "algorithm": "variant algorithm solver method algo",
    "instance": "instance instancename model problem file name",
    "problem": "problem family",
    "time": "time runtime walltime solvetime seconds times timesec timeseconds elapsed cputime",
    "cpu_time": "cputime",
    "time_limit": "timelimit",
    "time_to_best": "timetobest",
    "status": "status result solved",
    "ending": "ending",
    "primal": "primal primalbound objective objectivevalue obj objval incumbent value",
    "dual": "dual dualbound bestbound objbound bound",
    "upper": "upperbound ub",
    "lower": "lowerbound lb",
    "seed": "seed run repetition",
    "sense": "sense",
}
HEADINGS = {column: tuple(words.split()) for column, words in _HEADINGS.items()}
"""What each column may be headed, in order of preference."""

_STATUSES: dict[str, tuple[Status | None, Ending]] = {
    "optimal opt optimum optimumfound optimalsolutionfound": ("optimal", "finished"),
    "solved ok success converged true yes": ("optimal", "finished"),
    "infeasible unsatisfiable unsat": ("infeasible", "finished"),
    "feasible satisfiable sat unknown suboptimal nosolution": (None, "finished"),
    "timelimit timeout timedout timelimitreached tl to": (None, "time_limit"),
    "nodelimit limit unsolved false no": (None, "time_limit"),
    "memout memorylimit memlimit outofmemory oom": (None, "out_of_memory"),
    "error crash crashed fail failed failure abort aborted": (None, "crashed"),
}
STATUSES = {word: meaning for words, meaning in _STATUSES.items() for word in words.split()}
"""Where the status is `None`, it depends on whether the row has a value."""

SECONDS = dict.fromkeys(("", "s", "sec", "secs", "seconds"), 1.0) | {
    "ms": 1e-3,
    "min": 60.0,
    "h": 3600.0,
}
"""In each unit of time."""
