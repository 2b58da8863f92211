"""PySAT's RC2, a core-guided MaxSAT solver, on the formula itself.

Each core raises the bound. Solutions come from the hard clauses alone, from each stratum of the
weights, and at the end.
"""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from importlib.metadata import version
from typing import Any

import numpy as np

from ...problems import InputError
from ...problems.maxsat.formula import Formula
from ..interface import Algorithm, Run
from ._apart import checked_by
from ._options import SolverParams, spelled, typed
from ._watching import watching

_DEFAULTS = {
    "solver": "g3",
    "adapt": True,
    "blo": "div",
    "exhaust": True,
    "incr": False,
    "minz": True,
    "nohard": False,
    "trim": 0,
    "verbose": 0,
}


class _Stopped(Exception):
    """Nothing that RC2 says after an interruption is believed."""


def solve(instance: Formula, params: SolverParams, run: Run) -> None:
    count, generator = instance.num_variables, np.random.default_rng(run.seed)
    renamed = 1 + (generator.permutation(count) if params.permute else np.arange(count))
    formula, lost = _formula(instance, renamed, generator if params.permute else None)
    if [] in formula.hard:
        run.report_infeasible()
        return
    value_of = getattr(instance, "value_of_falsified", lambda weight: weight)
    stopped = threading.Event()

    def report(literals: list[int] | None) -> None:
        if stopped.is_set():
            raise _Stopped
        if literals is not None:
            run.report_solution(np.isin(renamed, literals).astype(np.int8))
        run.report_bound(value_of(lost + rc2.cost))
        if run.should_stop():
            raise _Stopped

    rc2 = _reporting(formula, _native(params.options), report)
    with rc2, suppress(_Stopped), _interrupted_in_time(rc2, run, stopped):
        if run.initial_solution is not None:
            phases = np.where(np.asarray(run.initial_solution) > 0, renamed, -renamed)
            rc2.oracle.set_phases(phases.tolist())
        satisfiable = rc2.oracle.solve_limited(expect_interrupt=True)
        if satisfiable:
            report(rc2.oracle.get_model())
            report(rc2.compute(expect_interrupt=True))
        elif satisfiable is not None:
            run.report_infeasible()


def _formula(instance: Formula, renamed: Any, shuffler: Any) -> tuple[Any, int]:
    """With the pure literals fixed; and the weight of the empty soft clauses, which it leaves out."""
    from pysat.formula import WCNF

    literals = (np.sign(instance.literals) * renamed[abs(instance.literals) - 1]).tolist()
    starts, weights = instance.starts.tolist(), instance.weights.tolist()
    order = range(len(starts) - 1) if shuffler is None else shuffler.permutation(len(starts) - 1)
    formula, lost = WCNF(), 0
    for index in order:
        clause = list(dict.fromkeys(literals[starts[index] : starts[index + 1]]))
        if index < instance.num_hard:
            formula.hard.append(clause)
        elif not clause:
            lost += weights[index - instance.num_hard]
        elif weights[index - instance.num_hard]:
            formula.append(clause, weight=weights[index - instance.num_hard])
    model = instance.reduced_mip_model()
    lower, upper = model.lower[: renamed.size], model.upper[: renamed.size]
    fixed = np.where(lower > 0, renamed, -renamed)[lower == upper]
    formula.hard += [[literal] for literal in fixed.tolist()]
    formula.nv = renamed.size
    return formula, lost


def _reporting(formula: Any, options: dict[str, Any], report: Callable[[Any], None]) -> Any:
    from pysat.examples.rc2 import RC2, RC2Stratified

    is_stratified = len(set(formula.wght)) > 1 and options["blo"] != "none"

    class Reporting(RC2Stratified if is_stratified else RC2):  # type: ignore[misc]
        def process_core(self) -> None:
            report(None)
            super().process_core()
            report(None)

        def compute_(self) -> Any:
            if satisfiable := super().compute_():
                report(self.oracle.get_model())
            return satisfiable

    unused = () if is_stratified else ("blo", "nohard")
    return Reporting(formula, **{name: options[name] for name in options if name not in unused})


def _interrupted_in_time(
    rc2: Any, run: Run, stopped: threading.Event
) -> AbstractContextManager[None]:
    def is_due() -> bool:
        # The clock is put back after a report, so one look at it during a report can mislead.
        if not run.should_stop():
            return False
        time.sleep(0.02)
        return run.should_stop()

    def stop() -> None:
        stopped.set()
        rc2.interrupt()

    return watching(is_due, stop)


def _native(options: dict[str, Any]) -> dict[str, Any]:
    native = dict(_DEFAULTS)
    for name, value in spelled("RC2", options, _DEFAULTS).items():
        native[name] = typed("RC2", name, value, type(_DEFAULTS[name]), (0, 2**31 - 1))
    return native


def _check(options: dict[str, Any]) -> None:
    """By a trial, as some SAT solvers cannot be interrupted or give no cores."""
    from pysat.formula import WCNF

    formula, native = WCNF(), _native(options)
    formula.append([-1, -2])
    formula.extend([[1], [2]], weights=[1, 2])
    try:
        with _reporting(formula, native, lambda _: None) as rc2:
            rc2.oracle.solve_limited(expect_interrupt=True)
            rc2.compute(expect_interrupt=True)
            rc2.interrupt()
    except Exception as error:
        given = ", ".join(f"{name}={value}" for name, value in options.items())
        raise InputError(f"RC2 refuses {given}. {type(error).__name__}: {error}") from None


ALGORITHM = Algorithm(
    solve=solve,
    params=SolverParams,
    problems=("maxsat", "boop"),
    exact=True,
    extra=("rc2", "pysat"),
    takes_a_start=True,
    check_params=checked_by(_check),
    versions=lambda: {"PySAT": version("python-sat")},
    summary="PySAT's core-guided MaxSAT solver RC2",
)
