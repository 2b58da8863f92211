"""The LP over sites and balls, in HiGHS. Rows come as they are needed, and have whole coefficients.

The columns are the sites' shares, and then how much each ball is missed, all from 0 to 1. The first row
counts the sites. The others are cuts, and Elloumi's steps (2010) from a ball to the next larger one.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from ...problems import MipModel
from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.highs_model import new_highs, set_options, solve_lp
from ..interface import Run
from .balls import TOLERANCE, Balls, find_steps, links_of, tight_balls
from .half_cuts import half_cuts

_IDLE_ROUNDS = 4
"""After which a slack cut may go."""
_STEP = -1
"""In place of an age: such a row stays."""
_WORK_AT_A_TIME = 5 * 10**8


class Outcome(NamedTuple):
    """The bound and the sites' reduced costs are valid whatever HiGHS has done."""

    bound: float
    reduced_costs: Floats
    is_paused: bool


class BallLp:
    def __init__(self, balls: Balls, p: int, multipliers: Floats, scale: float, run: Run) -> None:
        """It starts near the optimum that these Lagrangian multipliers describe."""
        self._balls, self._run, self._scale = balls, run, scale
        self._sites = sites = balls.site_costs.size
        self._random = np.random.default_rng(run.seed)
        self._columns = np.full(balls.count, -1)
        self._balls_in_use, self._steps = ints(0), np.empty((balls.count, 4), np.int64)
        self._costs, self._values = balls.site_costs.copy(), np.ones(sites)
        self._matrix, self._sides = csr_array(np.ones((1, sites))), np.array([float(p)])
        self._ages = np.full(1, _STEP)
        self._lower, self._upper = floats(sites), np.ones(sites)
        self.pivots = self.cuts = self.work = 0
        model = MipModel(
            sense="min",
            costs=self._costs / scale,
            matrix=self._matrix.tocsc(),
            row_lower=self._sides,
            row_upper=self._sides,
            lower=self._lower,
            upper=self._upper,
            integer=np.zeros(sites, np.bool_),
        )
        self._highs = new_highs(model, run.seed, relaxed=True)
        # Devex pricing, since steepest edges would be computed afresh for each new row.
        set_options(
            self._highs,
            presolve="off",
            simplex_scale_strategy=0,
            simplex_dual_edge_weight_strategy=1,
        )
        self._set_basis(self._add_steps(multipliers))

    def _set_basis(self, steps: Ints) -> None:
        """The multipliers pay for these balls, which makes their steps tight."""
        basic, lower = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower
        basis = highspy.HighsBasis()
        basis.col_status = [lower] * self._sites + [basic] * (self._costs.size - self._sites)
        basis.row_status = [basic] + [lower] * len(steps)
        self._highs.setBasis(basis)

    @property
    def shares(self) -> Floats:
        return self._values[: self._sites]

    def restrict(self, must_open: Bools, may_open: Bools) -> None:
        lower, upper = self._lower, self._upper
        changed = np.flatnonzero((must_open != lower) | (may_open != upper)).astype(np.int32)
        lower[:], upper[:] = must_open, may_open
        self._highs.changeColsBounds(changed.size, changed, lower[changed], upper[changed])

    def solve(self) -> Outcome:
        """Or pause after about a second's work."""
        highs, rows = self._highs, self._sides.size
        most = max(300, _WORK_AT_A_TIME // (3 * self._matrix.nnz))
        set_options(highs, simplex_iteration_limit=most)
        solve_lp(highs, self._run)
        pivots = max(0, highs.getInfo().simplex_iteration_count)
        self.pivots += pivots
        solution, duals = highs.getSolution(), floats(rows)
        if solution.value_valid and solution.dual_valid and not self._run.should_stop():
            self._values = np.clip(np.nan_to_num(np.array(solution.col_value)), 0.0, 1.0)
            duals = np.nan_to_num(np.array(solution.row_dual), posinf=0, neginf=0) * self._scale
        # The more of the open sites are fractional, the denser is a pivot.
        density = 0.75 + 2.5 * min(1.0, self._count_fractional() / self._sides[0])
        self.work += 500_000 + 400 * rows + int(pivots * density * self._matrix.nnz)
        is_paused = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        return Outcome(*self.bound_from(duals), is_paused)

    def bound_from(self, duals: Floats) -> tuple[float, Floats]:
        """Neumaier and Shcherbina's bound: any duals give one, less what rounding can have added."""
        matrix, balls = self._matrix, self._balls
        duals = np.concatenate([duals[:1], np.maximum(duals[1:], 0.0)])
        reduced = self._costs - matrix.T @ duals
        own = reduced[: self._sites]
        bound = balls.constant + (duals * self._sides).sum()
        bound += np.minimum(own * self._lower, own * self._upper).sum()
        bound += np.minimum(reduced[self._sites :], 0.0).sum()
        # A column's sum has no more terms than there are duals, and a cost than there are links.
        terms = np.bincount(matrix.indices).max() + 64
        sizes = (np.abs(duals) * (abs(matrix).sum(axis=1) + np.abs(self._sides))).sum()
        terms_of_costs = 2 * balls.lists.horizons.size + 64
        noise = terms * sizes + terms_of_costs * (2 * balls.constant + abs(bound))
        return float(bound - 2.0**-51 * noise), own

    def add_steps(self) -> int:
        """Those that the solution violates. Returns how many."""
        return len(self._add_steps(np.full(self._balls.lists.horizons.size, -1.0)))

    def _add_steps(self, radii: Floats) -> Ints:
        balls, seen = self._balls, np.zeros(self._balls.count, np.bool_)
        count = find_steps(balls, self.shares.copy(), self._missed(), radii, seen, self._steps)
        steps = self._steps[:count]
        if count:
            outer, inner, firsts, ends = steps.T
            nested = np.flatnonzero(inner >= 0)
            self._add_columns(np.concatenate([outer, inner[nested]]))
            links, owners = links_of(firsts, ends)
            rows = np.concatenate([owners, np.arange(count), nested])
            columns = np.concatenate(
                [balls.lists.sites[links], self._columns[outer], self._columns[inner[nested]]]
            )
            entries = np.repeat([1.0, -1.0], [links.size + count, nested.size])
            matrix = csr_array((entries, (rows, columns)), (count, self._costs.size))
            self._add_rows(matrix, 1.0 * (inner < 0), _STEP)
        return steps

    def add_cuts(self) -> int:
        """From the rows `shares in a ball + missed >= 1` and the earlier cuts. Returns how many."""
        balls, width = self._balls, self._costs.size
        slacks = self._drop_idle_cuts()
        tight = tight_balls(balls, self.shares.copy(), self._missed(), self._random)
        # A ball that has no column gets one only if a cut uses it.
        columns = self._columns[tight]
        absent = tight[columns < 0]
        columns[columns < 0] = width + np.arange(absent.size)
        values = np.concatenate([self._values, floats(absent.size)])
        links, owners = links_of(balls.firsts[tight], balls.ends[tight])
        places = (
            np.concatenate([owners, np.arange(tight.size)]),
            np.concatenate([balls.lists.sites[links], columns]),
        )
        coverings = csr_array((np.ones(places[0].size), places), (tight.size, values.size))
        earlier = np.flatnonzero((self._ages != _STEP) & (slacks < 0.3))
        cuts = self._matrix[earlier]
        cuts.resize(earlier.size, values.size)
        cuts, sides = half_cuts(
            vstack([coverings, cuts], format="csr"),
            np.concatenate([np.ones(tight.size), self._sides[earlier]]),
            values,
            self._random.permutation(self._sites),
        )
        self.work += 1_000_000 + 25_000 * self._count_fractional()
        if sides.size:
            used = np.unique(cuts.indices[cuts.indices >= width])
            self._add_columns(absent[used - width])
            self._add_rows(cuts[:, np.concatenate([np.arange(width), used])], sides, 0)
        self.cuts += sides.size
        return sides.size

    def _drop_idle_cuts(self) -> Floats:
        """Returns the slacks of the rows that stay."""
        slacks: Floats = self._matrix @ self._values - self._sides
        is_cut = self._ages != _STEP
        self._ages[is_cut] = np.where(slacks > TOLERANCE, self._ages + 1, 0)[is_cut]
        idle = self._ages > _IDLE_ROUNDS
        if idle.sum() < 20:
            return slacks
        self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        stay = np.flatnonzero(~idle)
        self._matrix, self._sides, self._ages = (
            self._matrix[stay],
            self._sides[stay],
            self._ages[stay],
        )
        return slacks[stay]

    def _count_fractional(self) -> int:
        return int((np.abs(self.shares - 0.5) < 0.5 - TOLERANCE).sum())

    def _missed(self) -> Floats:
        missed = floats(self._balls.count)
        missed[self._balls_in_use] = self._values[self._sites :]
        return missed

    def _add_columns(self, wanted: Ints) -> None:
        """For those of these balls that have none, in this order."""
        new = wanted[np.sort(np.unique(wanted, return_index=True)[1])]
        new = new[self._columns[new] < 0]
        if not new.size:
            return
        self._columns[new] = self._costs.size + np.arange(new.size)
        self._balls_in_use = np.concatenate([self._balls_in_use, new])
        costs, zeros = self._balls.weights[new], floats(new.size)
        self._costs = np.concatenate([self._costs, costs])
        self._values = np.concatenate([self._values, zeros])
        self._matrix.resize(self._sides.size, self._costs.size)
        starts = np.zeros(new.size, np.int32)
        self._highs.addCols(
            new.size, costs / self._scale, zeros, zeros + 1, 0, starts, starts[:0], zeros[:0]
        )

    def _add_rows(self, rows: csr_array, sides: Floats, age: int) -> None:
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(sides.size, sides, sides + np.inf, rows.nnz, starts, columns, rows.data)
        self._matrix = vstack([self._matrix, rows], format="csr")
        self._sides = np.concatenate([self._sides, sides])
        self._ages = np.concatenate([self._ages, np.full(sides.size, age)])
