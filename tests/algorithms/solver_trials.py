"""Trials of one outside solver against brute force: `python -m tests.algorithms.solver_trials NAME`.

They have a process of their own, as some of the solvers cannot share one.
"""

import sys
import time
from copy import copy

import numpy as np
import pytest
from scipy.sparse import csc_array

from boundbench.algorithms import get_algorithm
from boundbench.algorithms.solvers import scip
from boundbench.problems import InputError, MipModel, family_names, generate_instances
from boundbench.problems.mip import MipInstance
from boundbench.problems.reading.model_files import parse_model
from boundbench.problems.scp import ScpInstance
from boundbench.runners import solve
from boundbench.runners.execution.clock import ClockedRun
from boundbench.runners.execution.referee import Referee
from tests.badly_scaled import exact_optimum
from tests.oracles import assert_sound, recipes, solved_case
from tests.support import THOROUGHNESS

LOOSE = {
    "highs": {"mip_rel_gap": "0.5", "mip_abs_gap": 20},
    "scip": {"limits/gap": "0.5", "limits/absgap": 20},
    "cpsat": {"relative_gap_limit": "0.5", "absolute_gap_limit": 20},
    "cbc": {"ratioGap": "0.5", "increment": 20},
    "glpk": {"mip_gap": "0.5", "tol_obj": 0.3},
    "gurobi": {"mipgap": "0.5", "MIPGapAbs": 20},
    "cplex": {"mip.tolerances.mipgap": "0.5", "mip.tolerances.objdifference": 20},
    "rc2": {"trim": "2", "solver": "m22", "blo": "none"},
}
CUTOFFS = {
    "highs": ("objective_bound",) * 2,
    "cbc": ("cutoff",) * 2,
    "gurobi": ("Cutoff",) * 2,
    "cplex": ("mip.tolerances.uppercutoff", "mip.tolerances.lowercutoff"),
}


class Trial:
    """As `Inline`, with a start, which the referee is shown first, and with threads."""

    def __init__(self, name, instance, seed, start=None, threads=1, time_limit=20, **values):
        self.referee, self.bounds, self.remark = Referee(instance, time_limit), [], ""
        algorithm, run = get_algorithm(name), ClockedRun(self._submit, seed, time_limit)
        self.uses_a_model = algorithm.uses_a_model
        run.threads, run.initial_solution = threads, start
        if start is not None:
            run.report_solution(start)
        algorithm.solve(instance, algorithm.params.from_mapping(values, name), run)
        self.status, self.primal = self.referee.status, self.referee.primal
        self.solution = self.referee.verdict()["solution"]

    def _submit(self, report):
        self.bounds += [report.claim] * (report.kind == "bound")
        self.remark = report.claim if report.kind == "remark" else self.remark
        is_no_claim = report.kind in ("paused", "resumed", "remark")
        return not is_no_claim and self.referee.judge(report.kind, report.time, report.claim)


def cases(name, count):
    algorithm = get_algorithm(name)
    for problem in family_names():
        for seed in range(count * THOROUGHNESS * (3 if problem == "mip" or name == "rc2" else 1)):
            instance, optimum = solved_case(problem, seed)
            if not algorithm.refusal(instance):
                yield instance, optimum, seed


def claims(name):
    for instance, optimum, seed in cases(name, 2):

        def check(what, exact=True, on=instance, case=(instance, optimum, seed), **settings):
            run = Trial(name, on, case[2], **settings)
            label = f"{on.problem}, seed {case[2]}, {what}: {run.referee.fault} {run.bounds[-3:]}"
            assert_sound(run, *case[:2], exact, label)
            return run

        best = check("plain").solution
        check("permuted", permute=True, threads=1 + seed % 2)
        rough = check("loose", exact=False, options=LOOSE[name]).solution
        if optimum is None:
            continue
        mute = copy(instance)
        mute.columns_from_solution = lambda _: None
        start = best if seed % 2 or rough is None else rough
        check("started", start=start, permute=True)
        check("cut off by a start", on=mute, start=start)
        if name in CUTOFFS:
            sign = instance.objective.sign
            check("cut off", exact=False, options={CUTOFFS[name][sign < 0]: optimum - 3 * sign})


def options(name):
    algorithm, known = get_algorithm(name), next(iter(LOOSE[name]))

    def check(**options):
        algorithm.check_params(algorithm.params(options=options))

    check(**LOOSE[name])
    with pytest.raises(InputError, match=f"(?i)Did you mean '{known}'"):
        check(**{known + "x": 1})
    for value in ("much", "nan" if name == "cpsat" else -3):
        with pytest.raises(InputError, match="refuses"):
            check(**{known: value})
    assert any(char.isdigit() for char in "".join(algorithm.versions().values()))


def traces(name):
    """Both bounds come while it searches, and not only at its end."""
    problem = "boop" if name == "rc2" else "gap"
    instance = generate_instances(problem, recipes(problem).REPEATABLE)[0].instance
    run = Trial(name, instance, 0, time_limit=120)
    verdict = run.referee.verdict()
    assert run.status == "optimal", run.referee.fault
    (first, _), (last, _) = verdict["dual_trace"][0], verdict["dual_trace"][-1]
    assert max(first, verdict["primal_trace"][0][0]) < last


def slow_checks(name):
    """A check is off the run's clock, so it must not use up the solver's own limit either."""

    class Slow(Trial):
        pause = 2.3

        def _submit(self, report):
            if report.kind == "solution":
                time.sleep(self.pause)
                self.pause = 0
            return super()._submit(report)

    if name != "rc2":
        recipe = {"type": "c", "agents": 4, "jobs": 30}
        instance = generate_instances("gap", recipe, seed=1)[0].instance
        assert Slow(name, instance, 0, time_limit=2).status == "optimal"


def licence(name):
    """A model is skipped only if the solver would refuse it."""
    size = {"gurobi": 2000, "cplex": 1000}.get(name)
    for extra_rows, extra_columns in [(0, 0), (1, 0), (0, 1)] if size else []:
        rows = [[row % size, (row + 1) % size] for row in range(size + extra_rows)]
        rows[0] += [size] * extra_columns
        instance = ScpInstance([1] * (size + extra_columns), rows)
        if refusal := get_algorithm(name).refusal(instance):
            assert "licence" in refusal
            with pytest.raises(Exception, match=r"\w") as raised:
                Trial(name, instance, 0)
            assert name in raised.type.__module__
        else:
            assert Trial(name, instance, 0).primal == size // 2


def supervised(name):
    """In a worker, and stopped by the limit."""
    problem = "boop" if name == "rc2" else "gap"
    recipe = recipes(problem).MIDDLING | ({} if name == "rc2" else {"agents": 8})
    for limit in (0.5, 5):
        result = solve(generate_instances(problem, recipe)[0], name, time_limit=limit)
        if result.primal_trace and result.dual_trace:
            break
    assert result.ending in ("time_limit", "killed", "finished"), result.message + result.log
    assert result.primal_trace
    assert result.dual_trace


def extremes(name):
    """CP-SAT counts in 64 bits. It must skip or take any valid model, and so report no fault."""
    sizes = [0, 1, 1, 2, 3, 7, 1e3, 1e9, 2.0**31, 1e15, 2.0**53, 1e18, 1e30]
    for seed in range(150 * THOROUGHNESS if name == "cpsat" else 0):
        random = np.random.default_rng(seed)
        rows, columns = random.integers(0, 4), random.integers(1, 5)

        def draw(*shape, more=(), random=random):
            pool = [*sizes[: random.integers(4, len(sizes) + 1)], *more]
            return random.choice(pool, shape) * random.choice([-1.0, 1.0], shape)

        bounds = np.sort(draw(2, columns, more=[0.5]), axis=0)
        sides = np.sort(draw(2, rows, more=[0.5]), axis=0)
        sides = np.where(random.random((2, rows)) < 0.3, [[-np.inf], [np.inf]], sides)
        costs, matrix = draw(columns, more=[0.1, 1e-9, 1e-300]), csc_array(draw(rows, columns))
        sense, whole = ("min", "max")[seed % 2], np.ones(columns, dtype=bool)
        instance = MipInstance(MipModel(sense, costs, matrix, *sides, *bounds, whole, draw(1)[0]))
        if not get_algorithm(name).refusal(instance):
            fault = Trial(name, instance, seed, time_limit=0.5).referee.fault
            assert not fault, f"seed {seed}: {fault}"


def tolerances(name):
    """A point that only the solver's tolerances let pass a budget does not cost it the run."""
    restarts = 0
    for seed in range(8 * THOROUGHNESS if name not in ("cpsat", "rc2") else 0):
        random = np.random.default_rng(seed)
        prices = (
            random.uniform(1e6, 1e7, 10).round(2) if seed % 2 else random.uniform(1e8, 1e9, 10) // 1
        )
        budget = np.array([prices[:5].sum() - 1.5])
        ends = -np.inf * budget, budget, np.zeros(10), np.ones(10)
        worth = (prices / prices.max() * 1000).round() + 50 * (np.arange(10) < 5)
        model = MipModel("max", worth, csc_array(prices[None]), *ends, np.ones(10, dtype=bool))
        run = Trial(name, MipInstance(model), seed)
        assert_sound(
            run, MipInstance(model), exact_optimum(model), True, f"{seed}: {run.referee.fault}"
        )
        restarts += "began again" in run.remark
    assert restarts or name not in ("highs", "scip")


def pure_lps(name):
    for text, optimum in (
        ("max\n 3 x + 2 y\nst\n x + y <= 4", 12),
        ("min\n x\nst\n x + y <= -1", None),
    ):
        instance = MipInstance(parse_model(f"{text}\nend\n", "lp"))
        if not get_algorithm(name).refusal(instance):
            assert_sound(Trial(name, instance, 0), instance, optimum, True)


def restarts(name):
    """SCIP has events while it restarts, and must not be interrupted there."""
    if name != "scip":
        return
    import pyscipopt

    models, build = [], scip._build

    def remembering(model):
        models.append(built := build(model))
        return built

    class Impatient(ClockedRun):
        def should_stop(self):
            return models[-1][0].getStage() == pyscipopt.SCIP_STAGE.INITSOLVE

    recipe, algorithm = {"sites": 30, "customers": 30, "ratio": 10}, get_algorithm(name)
    instance = generate_instances("cflp", recipe, seed=5)[0].instance
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scip, "_build", remembering)
        algorithm.solve(instance, algorithm.params(), Impatient(lambda _: False, 0, 60.0))
    assert models[-1][0].getStatus() == "optimal"


if __name__ == "__main__":
    for trial in (options, traces, slow_checks, claims, licence, extremes, restarts, supervised):
        trial(sys.argv[1])
    tolerances(sys.argv[1])
    pure_lps(sys.argv[1])
