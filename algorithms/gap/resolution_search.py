"""Resolution Search on the Lagrangian relaxation (section 4.2 of Posta's thesis, 2012).

A predicate says that a job goes to one of a set of agents.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.gap import GapInstance
from ...problems.parameters import parameter
from ..common.ascent import CLIMBING, Ascent, ascend, begin_ascent, new_ascent
from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import copy_into, kernel
from ..common.compiled.slices import FINISHED, IMPROVED, PAUSED, SLICE
from ..common.path_family import Clause, PathFamily, Predicate
from ..common.progress import Progress
from ..common.resolution import ResolutionParams, resolution_search
from ..interface import Algorithm, Run
from .assignment import new_assignment
from .chain_search import advance_search, new_chain_search
from .companion import Companion, heuristic_share
from .data import to_data
from .fixing import fix_assignments
from .prices import capacity_prices, priced_costs
from .relaxation import (
    Relaxation,
    compute_reduced_costs,
    evaluate,
    load,
    new_relaxation,
    read_assignment,
)
from .repair import repair
from .subproblem import forbid, new_subproblem, undo

_ROOT_STEPS = 2000
_FIRST_TABU_ITERATIONS = 200
# What a subproblem and its nogoods cost outside the kernels, in their elementary steps.
_PYTHON_WORK = 200_000
_PYTHON_WORK_PER_JOB = 2000


@dataclass(frozen=True)
class Params(ResolutionParams):
    obstacle: Literal["dive", "thesis"] = parameter(
        "dive", "if the bound gives no nogood: assign more jobs, or take a repaired solution's"
    )
    steps: int = parameter(40, "the most bundle steps for a subproblem", minimum=1, maximum=10**9)
    heuristic_share: float = heuristic_share()


def solve(instance: GapInstance, params: Params, run: Run) -> None:
    obstacle = _Obstacle(instance, params, run)
    sizes = [instance.num_agents] * instance.num_jobs
    resolution_search(sizes, obstacle, params, obstacle.progress)


class _Obstacle:
    def __init__(self, instance: GapInstance, params: Params, run: Run) -> None:
        data = self._data = to_data(instance)
        prices = capacity_prices(data, run)
        self._params, self._relaxation = params, new_relaxation(new_subproblem(data))
        self._ascent = new_ascent("bundle", instance.num_jobs)
        self._jobs = np.arange(instance.num_jobs)
        self._multipliers = priced_costs(data, prices).min(axis=0)
        self._tabu = new_chain_search(data, new_assignment(data), prices, run.seed)
        self._usage = floats(*data.costs.shape)
        self._work = 0  # the kernels', when the companion last had its share
        self.progress = Progress(run, data.unit if data.whole else None, data.offset, data.sign)
        self._companion = Companion(data, prices, params.heuristic_share, run, self._offer)

    def __call__(self, family: PathFamily) -> list[Clause]:
        self._search_locally()
        # Clauses list the jobs in the order of their fixing, so that the last one is marked.
        order = list(dict.fromkeys(job for job, _ in family.path))
        agents = len(self._usage)
        allowed = (
            np.array(
                [[domain >> agent & 1 for domain in family.domains] for agent in range(agents)]
            )
            == 1
        )
        while not self.progress.is_over():
            bound, agent_of, left = self._bound(allowed)
            feasible = self._offer(agent_of)
            if nogoods := self._dual_nogoods(allowed, left, bound, order):
                self._share_work(_PYTHON_WORK_PER_JOB * sum(len(each) + 10 for each in nogoods))
                return nogoods
            undecided = allowed & (allowed.sum(axis=0) > 1)
            if self._params.obstacle == "thesis" or not undecided.any():
                return [self._primal_nogood(allowed, agent_of, feasible)]
            doubt = np.where(
                undecided,
                self._usage * (1.1 - self._usage) * (1 + self._multipliers**2) ** 0.25,
                -1,
            )
            agent, job = divmod(int(doubt.argmax()), self._jobs.size)
            allowed[:, job] = np.arange(agents) == agent
            order = [*(other for other in order if other != job), job]
        return []

    def _search_locally(self) -> None:
        tabu, event = self._tabu, PAUSED
        tabu.limit = max(_FIRST_TABU_ITERATIONS, tabu.iterations + 1)
        while event != FINISHED and not self.progress.is_over():
            event = advance_search(tabu)
            if event == IMPROVED:
                self._offer(tabu.chains.assignment.best)

    def _share_work(self, in_python: int) -> None:
        before, self._work = self._work, self._relaxation.sack.work + self._ascent.bundle.qp.work
        self._companion.add_work(self._work - before + in_python)

    def _cutoff(self) -> float:
        return min(self.progress.cutoff, self._data.dearest)

    def _bound(self, allowed: Bools) -> tuple[float, Ints, Bools]:
        """The bound, its repaired solution, and the assignments that its reduced costs leave."""
        relaxation, ascent, is_root = self._relaxation, self._ascent, bool(allowed.all())
        ascent.iterations, steps = 0, _ROOT_STEPS if is_root else self._params.steps
        self._usage[:] = 0
        self._share_work(_PYTHON_WORK + _PYTHON_WORK_PER_JOB * self._jobs.size + 20 * allowed.size)
        while _climb(
            relaxation, ascent, allowed, self._multipliers, self._usage, self._cutoff(), steps
        ):
            self._share_work(0)
            if self.progress.run.should_stop():
                break
        self._multipliers, self._usage = ascent.best.copy(), self._usage / ascent.iterations
        agent_of, node = ints(self._jobs.size), relaxation.node
        bound = _conclude(relaxation, ascent, self._cutoff(), agent_of, ints(len(allowed)))
        if is_root:
            self.progress.prove(bound if bound <= self._data.dearest else np.inf)
        return bound, agent_of, node.place < node.num_free[:, None]

    def _offer(self, agent_of: Ints) -> bool:
        """Returns whether it is feasible."""
        data = self._data
        if (
            np.bincount(agent_of, data.uses[agent_of, self._jobs], len(data.uses)) > data.capacities
        ).any():
            return False
        if (cost := data.costs[agent_of, self._jobs].sum()) <= self.progress.cutoff:
            self.progress.improve(cost, agent_of.copy())
        return True

    def _dual_nogoods(
        self, allowed: Bools, left: Bools, bound: float, order: list[int]
    ) -> list[Clause]:
        """Allowing an assignment again lowers the bound by at most its profit in the knapsack."""
        profits = np.where(allowed, 0, np.maximum(self._multipliers - self._data.costs, 0))
        excess, level = bound - self._cutoff(), 0.0
        if excess > 0:
            rising = np.sort(profits[profits > 0])
            dropped = np.searchsorted(np.cumsum(rising) * (1 + 1e-12), excess)
            level = rising[dropped] if dropped < rising.size else np.inf
        reasons = _predicates((profits == 0) | (profits < level), order)
        if excess > 0:
            return [reasons]
        ruled_out = allowed & ~left
        return [
            [*(reason for reason in reasons if reason[0] != job), (job, agents)]
            for job, agents in _predicates(
                ruled_out, np.flatnonzero(ruled_out.any(axis=0)).tolist(), every=True
            )
        ]

    def _primal_nogood(self, allowed: Bools, agent_of: Ints, feasible: bool) -> Clause:
        """No job goes to a cheaper agent than now; or else a minimal set of jobs overloads an agent."""
        data, jobs = self._data, self._jobs
        if not allowed[agent_of, jobs].all():
            nearest = np.where(allowed, data.costs, np.inf).argmin(axis=0)
            agent_of = np.where(allowed[agent_of, jobs], agent_of, nearest)
            feasible = self._offer(agent_of)
        if feasible:
            return _predicates(data.costs >= data.costs[agent_of, jobs], jobs.tolist())
        uses = data.uses[agent_of, jobs]
        agent = int((np.bincount(agent_of, uses, len(allowed)) - data.capacities).argmax())
        own = jobs[agent_of == agent]
        own = own[np.argsort(-uses[own], kind="stable")]
        cover = own[
            : 1 + np.searchsorted(np.cumsum(uses[own]), data.capacities[agent], side="right")
        ]
        return [(job, 1 << agent) for job in cover.tolist()]


def _predicates(agents: Bools, jobs: list[int], every: bool = False) -> list[Predicate]:
    """For these jobs, their columns of the table as bits. Unless `every`, full columns are left out."""
    packed = np.packbits(agents.T, axis=1, bitorder="little")
    is_full = agents.sum(axis=0) == len(agents)
    return [
        (job, int.from_bytes(packed[job].tobytes(), "little"))
        for job in jobs
        if every or not is_full[job]
    ]


@kernel
def _climb(
    relaxation: Relaxation,
    ascent: Ascent,
    allowed: Bools,
    start: Floats,
    usage: Floats,
    cutoff: float,
    steps: int,
) -> bool:
    """Nothing is propagated, so that every bound has its reasons in `allowed`. True if it should go on."""
    node, (agents, jobs) = relaxation.node, allowed.shape
    if ascent.iterations == 0:
        undo(node, 0)
        for agent in range(agents):
            for job in range(jobs):
                if not allowed[agent, job]:
                    forbid(node, agent, job)
        load(relaxation)
        copy_into(ascent.trial, start)
        begin_ascent(ascent, jobs, cutoff, 0.3 * node.data.scale, 1e-4 * node.data.scale)
    end = relaxation.sack.work + ascent.bundle.qp.work + SLICE
    while relaxation.sack.work + ascent.bundle.qp.work < end:
        value = evaluate(relaxation, ascent.trial, ascent.gradient)
        for agent in range(agents):
            for item in range(relaxation.first[agent], relaxation.first[agent + 1]):
                usage[agent, relaxation.slots[item]] += relaxation.chosen[item]
        if ascend(ascent, value) != CLIMBING or ascent.iterations >= steps:
            return False
    return True


@kernel
def _conclude(
    relaxation: Relaxation, ascent: Ascent, cutoff: float, agent_of: Ints, room: Ints
) -> float:
    """At the best multipliers: the bound, the repaired solution, and the fixing rules of chapter 2."""
    bound = evaluate(relaxation, ascent.best, ascent.gradient)
    read_assignment(relaxation, agent_of)
    repair(relaxation.node.data, agent_of, room)
    if bound <= cutoff:
        for agent in range(room.size):
            compute_reduced_costs(relaxation, agent, cutoff - bound)
        fix_assignments(relaxation, cutoff - bound, True, ascent.gradient)
    return bound


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    problems=("gap",),
    exact=True,
    summary="Resolution Search, with nogoods from the Lagrangian relaxation",
)
