"""Guignard and Spielberg's state enumeration for pure and mixed 0-1 programs, with logical inequalities."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems import Instance, MipModel
from ...problems.parameters import Parameters, parameter
from ..common.compiled.arrays import Floats, Ints, floats
from ..interface import Algorithm, Run
from .benders import StateProblems, zero_one_part
from .companion import accompany, heuristic_share
from .linear import INTEGRALITY, Lp
from .neighbours import move_to, new_point, search_around, violation_changes
from .numerics.simplex import Solved
from .open_nodes import OpenNodes
from .preferred import Preferred, improved_penalties, shortest_clauses
from .program import Program, needs_binary_integers, needs_pure_binary
from .roundings import knapsack_roundings
from .rows import new_rows, row_entries, set_dense_row, tighten

_PROBES = 4
# The rows that speak of the cutoff: the objective, the root LP's, and one for each knapsack rounding.
_OBJECTIVE, _SAVED, _ROUNDINGS = 0, 1, (2, 3, 4)
_FIRST_BENDERS = 2
"""A mixed program has Benders rows in the roundings' place."""


@dataclass(frozen=True)
class Params(Parameters):
    lp: Literal["nodes", "root"] = parameter(
        "nodes", "where an LP gives the state, a bound and penalties"
    )
    probing: bool = parameter(
        True, "try both values of the variables that most clauses of degree 2 have"
    )
    penalties: bool = parameter(True, "improve the reduced costs by the clauses")
    propagation: float = parameter(
        0.8,
        "branch without a new LP on penalties above this share of the gap; 1 for never",
        minimum=0,
        maximum=1,
    )
    local_search: bool = parameter(True, "look at the state's neighbours, and repair it")
    node_limit: int | None = parameter(None, "the most nodes", minimum=0)
    benders_rows: int = parameter(
        30, "of a mixed program, the latest so many are kept", minimum=0, maximum=1000
    )
    heuristic_share: float = heuristic_share()


def solve(instance: Instance, params: Params, run: Run) -> None:
    is_mixed = needs_pure_binary(instance) is not None
    program = Program(instance, run, all_whole=not is_mixed)
    accompany(program, instance, params.heuristic_share, params.node_limit)
    if is_mixed:
        _MixedEnumeration(program, params).run()
        return
    is_knapsack = np.isfinite([program.model.row_lower, program.model.row_upper]).sum() == 1
    _Enumeration(program, params, program.model, len(_ROUNDINGS) * is_knapsack).run()


class _Enumeration:
    def __init__(self, program: Program, params: Params, model: MipModel, spare_rows: int) -> None:
        """`model` is that of the 0-1 columns. All bounds and points here are its own."""
        self._program, self._model = program, model
        self._params = params
        self._lp = Lp(program)
        self._open = OpenNodes(program)
        self._rows = new_rows(model, 2 + spare_rows)
        self._point, self._state = new_point(model), (model.costs < 0).astype(np.float64)
        self._constants = np.full(self._rows.num_dense, np.inf)
        """Each of those rows' sides, less the cutoff if it bounds the cost."""
        self._bounds_the_cost = np.ones(self._rows.num_dense, dtype=np.bool_)
        self._root: Solved | None = None
        self._set_row(_OBJECTIVE, model.costs, 0.0)

    def run(self) -> None:
        is_whole = self._program.model.integer
        for node, lower, upper in self._open.visit(self._params.node_limit, self._lp):
            self._explore(node.bound, lower[is_whole], upper[is_whole])

    def _push(self, bound: float, lower: Floats, upper: Floats) -> None:
        self._open.push(bound, lower, upper)

    def _solve_lp(self, lower: Floats, upper: Floats) -> Solved:
        return self._lp.solve(lower, upper)

    def _close_leaf(self, bound: float, point: Floats) -> None:
        self._program.offer(point)

    def _set_row(
        self, row: int, coefficients: Floats, constant: float, bounds_the_cost: bool = True
    ) -> None:
        """Every solution has `coefficients @ y - constant` at most its cost, or else at most 0."""
        self._constants[row], self._bounds_the_cost[row] = constant, bounds_the_cost
        set_dense_row(self._rows, row, coefficients, np.inf)

    def _tighten(self, lower: Floats, upper: Floats) -> bool:
        cutoffs = np.where(self._bounds_the_cost, self._program.cutoff, 0.0)
        self._rows.sides[: self._constants.size] = self._constants + cutoffs
        return tighten(self._rows, lower, upper, -1) >= 0

    def _explore(self, bound: float, lower: Floats, upper: Floats) -> None:
        program = self._program
        if not self._tighten(lower, upper):
            return
        solved = self._relax(lower, upper)
        bound = max(bound, solved.bound)
        if bound > program.cutoff or bound == np.inf:
            return
        self._search_locally(lower, upper)
        if not self._tighten(lower, upper):
            return
        clauses = shortest_clauses(self._rows, lower, upper)
        bound = self._apply_penalties(bound, solved, clauses, lower, upper)
        if bound > program.cutoff or not self._tighten(lower, upper):
            return
        clauses = [
            clause
            for clause in clauses
            if all(lower[column] < upper[column] for column, _ in clause)
        ]
        is_consistent, branch = self._probe(clauses, lower, upper)
        if not is_consistent:
            return
        if (lower == upper).all():
            self._close_leaf(bound, lower)
            return
        column, value = branch or self._choose(clauses, solved, lower, upper)
        for each in (1 - value, value):
            lower[column] = upper[column] = each
            self._push(bound, lower, upper)

    def _relax(self, lower: Floats, upper: Floats) -> Solved:
        """The LP, which moves the state. Without one, the root's reduced costs still give a bound."""
        root = self._root
        if root is not None and self._params.lp == "root":
            rise = self._rise(root.reduced_costs, lower, upper)
            return root._replace(bound=root.bound + rise * (1 - 1e-12), values=None)
        solved = self._solve_lp(lower, upper)
        if solved.values is not None:
            self._state = (solved.values > 0.5).astype(np.float64)
        if root is None:
            # The root's own tightening holds in the whole tree, so its bound is restated for the model's.
            costs = solved.reduced_costs
            self._root = solved._replace(
                bound=solved.bound - self._rise(costs, lower, upper) * (1 + 1e-12)
            )
            if np.isfinite(solved.bound):
                ends = np.where(costs > 0, lower, upper) * costs
                self._set_row(_SAVED, costs, ends.sum() + 1e-12 * np.abs(ends).sum() - solved.bound)
        return solved

    def _rise(self, reduced_costs: Floats, lower: Floats, upper: Floats) -> float:
        """What these fixings add to a Lagrangian bound."""
        model = self._model
        return float(
            np.where(reduced_costs > 0, lower - model.lower, upper - model.upper) @ reduced_costs
        )

    def _search_locally(self, lower: Floats, upper: Floats) -> None:
        program, point, free = self._program, self._point, (lower < upper).nonzero()[0]
        if self._rows.num_dense > _ROUNDINGS[0]:
            self._round_knapsack(lower, upper, free)
        move_to(point, program.model, np.clip(self._state, lower, upper))
        while search_around(point, free if self._params.local_search else free[:0], program.cutoff):
            cutoff = program.cutoff
            if not program.offer(point.values) or program.cutoff == cutoff or program.is_over():
                break
        move_to(point, program.model, np.clip(self._state, lower, upper))

    def _round_knapsack(self, lower: Floats, upper: Floats, free: Ints) -> None:
        """From the lightest point, the items are the flips that add weight and save cost."""
        program, rows, costs = self._program, self._rows, self._program.model.costs
        weights, (columns, coefficients) = floats(costs.size), row_entries(rows, rows.num_dense)
        weights[columns], side = coefficients, rows.sides[rows.num_dense]
        lightest = np.where((weights < 0) | (weights == 0) & (costs < 0), upper, lower)
        items = free[weights[free] * costs[free] < 0]
        found = knapsack_roundings(
            np.abs(costs[items]), np.abs(weights[items]), side - weights @ lightest
        )
        for row, (taken, ratio) in zip(_ROUNDINGS, found, strict=False):
            point = lightest.copy()
            point[items[taken]] = 1 - point[items[taken]]
            if costs @ point <= program.cutoff:
                program.offer(point)
            margin = 1e-12 * (np.abs(costs).sum() + ratio * np.abs(weights).sum())
            self._set_row(row, costs + ratio * weights, ratio * side + margin)

    def _apply_penalties(
        self, bound: float, solved: Solved, clauses: list[Preferred], lower: Floats, upper: Floats
    ) -> float:
        """Keep variables of large penalty at their better values, and store the opposite branches."""
        program, costs = self._program, solved.reduced_costs
        if solved.bound == -np.inf:
            return bound
        lift, penalties = improved_penalties(clauses if self._params.penalties else [], costs)
        bound, gap = max(bound, solved.bound + lift * (1 - 1e-12)), program.cutoff - solved.bound
        if bound <= program.cutoff < np.inf:
            large = ((lower < upper) & (penalties > self._params.propagation * gap)).nonzero()[0]
            for column in large[np.argsort(-penalties[large], kind="stable")]:
                better = float(costs[column] < 0)
                opposite = solved.bound + penalties[column] * (1 - 1e-12)
                if opposite <= program.cutoff:
                    lower[column] = upper[column] = 1 - better
                    self._push(max(bound, opposite), lower, upper)
                lower[column] = upper[column] = better
        return bound

    def _probe(
        self, clauses: list[Preferred], lower: Floats, upper: Floats
    ) -> tuple[bool, tuple[int, int] | None]:
        """A contradiction fixes a variable. Otherwise the setting that fixes most is the branch."""
        if not (self._params.probing and clauses and len(clauses[0]) == 2):
            return True, None
        most, branch = 1, None
        for column, _ in Counter(column for clause in clauses for column, _ in clause).most_common(
            _PROBES
        ):
            for value in (0, 1):
                if lower[column] < upper[column]:
                    low, high = lower.copy(), upper.copy()
                    low[column] = high[column] = value
                    fixed = tighten(self._rows, low, high, column)
                    if fixed < 0:
                        lower[column] = upper[column] = 1 - value
                        if tighten(self._rows, lower, upper, column) < 0:
                            return False, None
                    elif fixed > most:
                        most, branch = fixed, (column, value)
        return True, branch if branch and lower[branch[0]] < upper[branch[0]] else None

    def _choose(
        self, clauses: list[Preferred], solved: Solved, lower: Floats, upper: Floats
    ) -> tuple[int, int]:
        """Away from the state: a variable that clauses have with both signs, else a most frequent one.

        Where the LP has fractional variables, only they compete. The least violation breaks ties.
        """
        candidates = (lower < upper).nonzero()[0]
        if solved.values is not None:
            fractional = candidates[np.abs(solved.values[candidates] - 0.5) < 0.5 - INTEGRALITY]
            candidates = fractional if fractional.size else candidates
        counts, changes = floats(2, lower.size), floats(candidates.size)
        for clause in clauses:
            for column, value in clause:
                counts[value, column] += 1
        violation_changes(self._point, candidates, changes)
        own = counts[:, candidates]
        column = candidates[np.lexsort((changes, -own.sum(axis=0), own.min(axis=0) == 0))[0]]
        return int(column), 1 - int(self._state[column])


class _MixedEnumeration(_Enumeration):
    """The same search on the 0-1 columns alone. The others reach it through LPs and their Benders rows."""

    def __init__(self, program: Program, params: Params) -> None:
        model, self._objective = zero_one_part(program.model)
        super().__init__(program, params, model, params.benders_rows)
        self._set_row(_OBJECTIVE, *self._objective)
        self._states = StateProblems(program.model, program.run)
        self._last_tried: Floats | None = None
        self._rows_made = 0

    def _of_all_columns(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        model = self._program.model
        all_lower, all_upper = model.lower.copy(), model.upper.copy()
        all_lower[model.integer], all_upper[model.integer] = lower, upper
        return all_lower, all_upper

    def _push(self, bound: float, lower: Floats, upper: Floats) -> None:
        super()._push(bound, *self._of_all_columns(lower, upper))

    def _solve_lp(self, lower: Floats, upper: Floats) -> Solved:
        solved = super()._solve_lp(*self._of_all_columns(lower, upper))
        is_whole = self._program.model.integer
        values = None if solved.values is None else solved.values[is_whole]
        return solved._replace(values=values, reduced_costs=solved.reduced_costs[is_whole])

    def _close_leaf(self, bound: float, point: Floats) -> None:
        self._try_state(point)
        if self._is_open(point):
            lower, upper = self._of_all_columns(point, point)
            solved = self._lp.solve(lower, upper)
            self._lp.settle_leaf(solved, max(bound, solved.bound), lower)

    def _search_locally(self, lower: Floats, upper: Floats) -> None:
        """The state is first repaired in the rows that its 0-1 columns can break by themselves."""
        point, state = self._point, np.clip(self._state, lower, upper)
        move_to(point, self._model, state)
        if self._params.local_search:
            cutoff = self._program.cutoff + self._objective.constant
            search_around(point, (lower < upper).nonzero()[0], cutoff)
        self._try_state(point.values.copy())
        move_to(point, self._model, state)

    def _is_open(self, state: Floats) -> bool:
        """Whether the rows so far leave it a chance of a better solution."""
        return self._tighten(state.copy(), state.copy())

    def _try_state(self, state: Floats) -> None:
        is_repeated = self._last_tried is not None and (state == self._last_tried).all()
        if is_repeated or not self._is_open(state):
            return
        self._last_tried, (values, row) = state, self._states.solve(state)
        if values is not None:
            self._program.offer(values)
        if row is not None and self._params.benders_rows:
            self._set_row(_FIRST_BENDERS + self._rows_made % self._params.benders_rows, *row)
            self._rows_made += 1
        self._program.run.report_counters(states=self._states.count, benders_rows=self._rows_made)


ALGORITHM = Algorithm(
    solve=solve,
    params=Params,
    exact=True,
    uses_a_model=True,
    objection=needs_binary_integers,
    revision="0.3.0",
    summary="depth-first enumeration around a 0-1 state, with logical inequalities and Benders rows",
)
