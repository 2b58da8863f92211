"""Helpers that tests of all packages share."""

import os
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from boundbench.algorithms import get_algorithm
from boundbench.analysis import compare
from boundbench.runners.execution.clock import ClockedRun
from boundbench.runners.execution.referee import Referee
from boundbench.runners.results.audit import audit
from boundbench.runners.results.studies import Runs
from boundbench.runners.store.journal import JournalWriter
from boundbench.runners.store.records import Result

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("BOUNDBENCH_DATA", ROOT.parent / "shared" / "data"))
BOUNDBENCH = str(Path(sys.executable).with_name("boundbench"))
THOROUGHNESS = int(os.environ.get("BOUNDBENCH_THOROUGHNESS", "1"))
"""Multiplies the number of seeded cases in the property tests."""

ALL_SWITCHES = dict.fromkeys(
    ("presolve", "reduced_cost_fixing", "cover_cuts", "clique_cuts", "gomory_cuts", "diving"), True
)
"""Of `mip/branch_and_bound`."""
NO_SWITCHES = dict.fromkeys(ALL_SWITCHES, False)

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public instances are not here")


class Inline:
    """One run in this process, under the real referee: for tests that need thousands of runs."""

    def __init__(self, name, instance, seed=0, time_limit=60.0, memory_limit=None, **params):
        self.referee = Referee(instance, time_limit)
        self.reports, self.remark = [], ""
        algorithm = get_algorithm(name)
        self.uses_a_model = algorithm.uses_a_model
        run = ClockedRun(self._submit, seed, time_limit, memory_limit)
        algorithm.solve(instance, algorithm.params(**params), run)
        self.counters = run._counters
        self.status, self.primal = self.referee.status, self.referee.primal
        self.bounds = [claim for kind, claim in self.reports if kind == "bound"]

    def _submit(self, report):
        if report.kind in ("remark", "paused", "resumed"):
            self.remark = report.claim if report.kind == "remark" else self.remark
            return False
        claim = report.claim.tolist() if report.kind == "solution" else report.claim
        self.reports.append((report.kind, claim))
        return self.referee.judge(report.kind, report.time, report.claim)


def command(*arguments, cwd=None):
    """Run the installed command line."""
    return subprocess.run(
        [BOUNDBENCH, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=600
    )


def make_result(**values):
    """A plausible result with some fields replaced."""
    blank = dict.fromkeys(field.name for field in fields(Result))
    usual = {
        "problem": "gap",
        "instance": "i",
        "origin": "i.txt",
        "sense": "min",
        "integral": True,
        "algorithm": "a",
        "params": {},
        "seed": 0,
        "time_limit": 10.0,
        "status": "feasible",
        "ending": "time_limit",
        "time": 10.0,
        "cpu_time": 10.0,
        "peak_memory": 10**8,
        "compile_time": 0.0,
        "counters": {},
        "unread": [],
        "threads": 1,
        "tuned": False,
        "failed_attempts": [],
        "files": {},
        "primal_trace": [],
        "dual_trace": [],
        "log": "",
        "message": "",
        "started": 1.7e9,
        "environment": {"boundbench": "0.2.0"},
    }
    values = blank | usual | {"id": os.urandom(16).hex()} | values
    values["fingerprint"] = values["fingerprint"] or values["instance"]
    if values["primal"] is not None and not values["primal_trace"]:
        values |= {"primal_trace": [(0.5, values["primal"])], "time_to_best": 0.5}
    if values["dual"] is not None and not values["dual_trace"]:
        values["dual_trace"] = [(0.6, values["dual"])]
    return Result(**values | {"key": values["key"] or Result(**values).compute_key()})


def stored(folder, *results):
    """A study with these results."""
    with JournalWriter(folder) as journal:
        journal.append_results(results)
    return folder


def compared(results, **options):
    """The comparison of one family's results, or of what `load_results` gave."""
    runs = Runs(audit(results), []) if isinstance(results, list) else results
    (comparison,) = compare(runs.runs(), runs.traces(), **options).values()
    return comparison


def claim_of(comparison, measure, *names):
    """The one claim in a measure, or the one about these two variants."""
    claims = comparison.claims[comparison.claims["measure"] == measure]
    (claim,) = (row for row in claims.itertuples() if set(names) <= {row.a, row.b})
    return claim


def summary_of(comparison, column):
    return comparison.tables["summary"].set_index("variant")[column].dropna().to_dict()
