"""The words that other software's result tables use, as `squeezed` spells them."""

import re
from typing import Literal

from ..named_columns import squeezed

_HEADINGS = {
    "algorithm": "variant algorithm solver solvername method algo",
    "instance": "instance instancename modelname model problem file filename name",
    "problem": "problem family",
    "time": "time runtime walltime solvetime solvingtime solvertime totaltime seconds times "
    "timesec timeseconds elapsed cputime",
    "cpu_time": "cputime",
    "time_limit": "timelimit",
    "time_to_best": "timetobest",
    "status": "terminationcondition termination solutionstatus modelstatus status solverstatus "
    "solvestatus result solved success found optimal proved converged",
    "timed_out": "timeout timedout",
    "ending": "ending",
    "primal": "primal primalbound objective objectivevalue obj objval incumbent value cost",
    "dual": "dual dualbound bestbound objbound bound",
    "upper": "upperbound ub",
    "lower": "lowerbound lb",
    "gap": "gap mipgap relativegap",
    "seed": "seed run repetition",
    "sense": "sense",
    "processor": "processor envcpu cpumodel hardware machine",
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
    "emptyhanded",
    "memout",
    "error",
]
"""`solved` is a proof unless the values say otherwise. `success` is one only in a table without values.
`emptyhanded` is a timeout without a solution."""

_MEANINGS: dict[Meaning, str] = {
    "optimal": "optimal opt optimum optimumfound optimalsolution optimalsolutionfound proved "
    "optimalsolutionfoundwithingaptolerance optimaltol optimaltolerance integeroptimal "
    "integeroptimalsolution integeroptimaltolerance globallyoptimal convergencecriteriasatisfied",
    "solved": "solved true yes",
    "success": "success ok converged done completed finished gaplimit gaplimitreached stoppedongap",
    "infeasible": "infeasible unsatisfiable unsat integerinfeasible infeasiblesolution proveninfeasible "
    "problemproveninfeasible problemisinfeasible linearrelaxationinfeasible nosolutionexists",
    "unbounded": "unbounded integerunbounded unboundedsolution solutionisunbounded inforunbd "
    "linearrelaxationunbounded infeasibleorunbounded unboundedorinfeasible integerinfeasibleorunbounded "
    "primalinfeasibleorunbounded infeasibleorunboundedsolution",
    "feasible": "feasible satisfiable sat unknown suboptimal feasiblesolution solutionfound other "
    "locallyoptimal integersolution objectivebound objectivetarget boundonobjectivereached "
    "targetforobjectivereached userobjlimit primallimit duallimit objectivelimit minfunctionvalue "
    "minsteplength warning",
    "nosolution": "nosolution nosolutionfound undefined cutoff locallyinfeasible notset loaded "
    "intermediatenoninteger empty modelempty",
    "timeout": "timeout timedout tl to tle dnf limit unsolved false no interrupt interrupted "
    "userinterrupt resourceinterrupt interruptedbyuser terminate maxiterations maxevaluations "
    "highsinterrupt interruptedbyhighs stoppedoniterations stoppedonctrlc inprogress",
    "emptyhanded": "notsolved",
    "memout": "memout outofmemory oom mo",
    "error": "error crash crashed fail failed failure abort aborted numeric loaderror modelerror "
    "presolveerror solveerror postsolveerror solverfailure internalsolvererror licensingproblems "
    "invalidproblem stoppedondifficulties segmentationfault segfault killed exception",
}
MEANINGS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}

CODES: dict[str, dict[Meaning, str]] = {
    "gurobi": {
        "optimal": "2",
        "infeasible": "3",
        "unbounded": "4 5",
        "nosolution": "1 6",
        "timeout": "7 8 9 10 11 14 16",
        "error": "12",
        "feasible": "13 15",
        "memout": "17",
    },
    "cplex": {
        "optimal": "1 101 102",
        "infeasible": "3 103",
        "unbounded": "2 4 118 119",
        "timeout": "104 105 107 113 131",
        "emptyhanded": "106 108 114 132",
        "error": "109 110",
        "memout": "111 112 116 117",
    },
    "pulp": {
        "optimal": "1",
        "emptyhanded": "0",
        "infeasible": "-1",
        "unbounded": "-2",
        "nosolution": "-3",
    },
}
"""The numbers by which solvers tell a status. The same number means something else to each."""

_PREFIX = re.compile(
    r"^(\w+\.)+(?=[A-Za-z_]{3})|^(CPX(MIP|_STAT)?|MIP|GRB|SCIP_STATUS)_|^(LpStatus|k)(?=[A-Z])|^Result - |"
    r"^(problem is solved|solving was interrupted) "
)
_LIMIT = re.compile(
    r"(stoppedon|max)?(?P<what>(det)?time|(total|stall)?node|iteration|it|(best)?sol(ution)?|restart|work|mem(ory)?|abort)s?"
    r"(lim(it)?)?(reached|exceeded)?(?P<none>infeas(ible)?|no(integer)?solution.*)?(feas(ible)?)?"
)


def meaning_of_word(text: str) -> Meaning | None:
    """Also of `HighsModelStatus.kTimeLimit`, `CPXMIP_TIME_LIM_INFEAS` and `ERROR (139)`."""
    bare = _PREFIX.sub("", _PREFIX.sub("", text))
    for word in (squeezed(bare), squeezed(bare.partition("(")[0])):
        if word in MEANINGS:
            return MEANINGS[word]
        if (limit := _LIMIT.fullmatch(word)) and word != limit["what"]:
            return (
                "memout"
                if limit["what"].startswith("mem")
                else "emptyhanded"
                if limit["none"]
                else "timeout"
            )
    return None


TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

SECONDS = dict.fromkeys(("", "s", "sec", "secs", "seconds"), 1.0) | {
    "ms": 1e-3,
    "min": 60.0,
    "h": 3600.0,
}
"""In each unit of time."""
