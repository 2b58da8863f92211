"""The Lagrangian dual (the chapter's figure 4.9), by the shared bundle or subgradient method.

Those know no constraints, while a multiplier may have a sign, and must keep each ray from paying. So the
relaxation is evaluated at the nearest multipliers that are allowed. The ascent is told the value at its own
trial of a linearisation from there, one that is valid for all that are allowed and is no higher at the trial.
"""

from collections import deque

import numpy as np
from scipy.optimize import nnls

from ...common.ascent import CLIMBING, Ascent, Method, ascend, begin_ascent, new_ascent
from ...common.bundle import find_direction, new_bundle
from ...common.compiled.arrays import Floats, Ints, floats
from ...common.compiled.jit import kernel
from ...common.compiled.vectors import add_multiple, dot
from .relaxation import Relaxation

_TOLERANCE = 1e-7
_PATIENCE = 300
"""Steps without a gain, after which the ascent is taken to have converged."""
_RECENT, _REMEMBERED = 40, 200
_DIVERGED = 1e18


class Dual:
    """The ascent works in typical costs, on rows that are scaled to a largest coefficient of 1."""

    def __init__(self, relaxation: Relaxation, multipliers: Floats, method: Method) -> None:
        self._relaxation, self._split, self._method = relaxation, relaxation.split, method
        self._best, self._best_bound = multipliers, -np.inf
        self._rays: list[tuple[Ints, Floats]] = []
        self._recent: deque[tuple[bytes, Floats]] = deque(maxlen=_REMEMBERED)
        """The last relaxed solutions, each after its gradient."""
        self._bundle = new_bundle(1, 1)

    def recent(self) -> list[Floats]:
        """The last relaxed solutions, in the model's own columns."""
        return [point for _, point in self._recent][-_RECENT:]

    def estimate(self) -> Floats:
        """Of the master's solution: the relaxed ones with the bundle's weights, or else their mean."""
        known, qp = dict(self._recent), self._bundle.qp
        keys = [self._bundle.gradients[cut].tobytes() for cut in qp.active[: qp.num_active]]
        shares = {k: w for k, w in zip(keys, qp.weights, strict=False) if k in known and w > 0}
        points = [known[key] for key in shares] or self.recent()
        mean: Floats = np.average(points, axis=0, weights=[*shares.values()] or None)
        return mean

    def climb(self) -> bool:
        """From the best multipliers, with 0 for the sides that are new. Returns whether it converged."""
        split, relaxation, sides = self._split, self._relaxation, self._relaxation.sides
        size, units, model = sides.count, split.scale / sides.norms, split.model
        ascent = new_ascent(self._method, max(size, 1), min(size + 20, 200))
        trial, shift, idle = ascent.trial[:size], floats(size), 0
        trial[: self._best.size] = self._best / units[: self._best.size]
        begin_ascent(ascent, size, np.inf, 1.0, _TOLERANCE)
        self._bundle, walls = ascent.bundle, self._walls(self._rays)
        while split.take_turn():
            allowed = np.clip(
                _behind(walls, trial, sides.least, sides.most), sides.least, sides.most
            )
            relaxed = relaxation.evaluate(
                relaxation.costs, allowed * units, model.lower, model.upper
            )
            idle = 0 if relaxed.bound > self._best_bound + _TOLERANCE * split.scale else idle + 1
            if relaxed.bound > self._best_bound:
                self._best, self._best_bound = allowed * units, relaxed.bound
                split.prove_at_root(relaxed.bound)
            if relaxed.point is None:
                self._rays += relaxed.rays
                walls = np.vstack([walls, self._walls(relaxed.rays)])
                if relaxed.rays and idle < _PATIENCE and split.has_time_for(10 * walls.size):
                    continue
                split.give_up(
                    "The relaxation has no finite bound at the multipliers that were tried."
                )
                return False
            if self._method == "subgradient":
                trial[:] = allowed
            shift[:] = allowed - trial
            gradient = ascent.gradient[:size] = self._gradient(relaxed.point, allowed, shift)
            self._recent.append((gradient.tobytes(), relaxed.point[: relaxation.width]))
            bound = relaxed.bound / split.scale
            state = _step(ascent, bound - float(gradient @ shift), bound, shift)
            if not np.abs(trial).max(initial=0.0) < _DIVERGED:
                split.give_up("The multipliers grow without end, so there may be no solution.")
                return False
            if state != CLIMBING or idle >= _PATIENCE:
                return True
        return False

    def _gradient(self, point: Floats, allowed: Floats, shift: Floats) -> Floats:
        sides = self._relaxation.sides
        activity = sides.matrix @ point
        nearest = np.clip(activity, sides.lower, sides.upper)
        side = np.where(allowed > 0, sides.lower, np.where(allowed < 0, sides.upper, nearest))
        gradient: Floats = (side - activity) / sides.norms
        if (outwards := gradient @ shift) < 0:
            gradient -= outwards / (shift @ shift) * shift
        return gradient

    def _walls(self, rays: list[tuple[Ints, Floats]]) -> Floats:
        """For each ray a row (a, b): it does not pay while a times the ascent's multipliers is at most b."""
        relaxation, sides = self._relaxation, self._relaxation.sides
        walls = floats(len(rays), sides.count + 1)
        for wall, (columns, entries) in zip(walls, rays, strict=True):
            ray = np.bincount(columns, entries, relaxation.costs.size)
            wall[:-1] = sides.matrix @ ray / sides.norms
            wall[-1] = relaxation.costs @ ray / self._split.scale
            wall /= np.abs(wall[:-1]).max(initial=0.0) or 1.0
        return walls


def _behind(walls: Floats, trial: Floats, least: Floats, most: Floats) -> Floats:
    """The nearest point behind the walls, by Lawson and Hanson's least distance programming.

    The multipliers that some wall involves get their signs too.
    """
    used = np.flatnonzero(walls[:, :-1].any(axis=0))
    if used.size == 0:
        return trial
    unit = np.eye(used.size)
    normals = np.vstack([walls[:, used], unit[most[used] == 0], -unit[least[used] == 0]])
    excesses = normals @ trial[used]
    excesses[: len(walls)] -= walls[:, -1]
    if (worst := excesses.max()) <= 0:
        return trial
    system, target = np.vstack([-normals.T, excesses / worst]), np.append(floats(used.size), 1.0)
    try:
        residual = system @ nnls(system, target, maxiter=30 * len(normals))[0] - target
    except RuntimeError:
        return trial
    nearest = trial.copy()
    if residual[-1] < 0:
        nearest[used] -= worst * residual[:-1] / residual[-1]
    # A hair on the wrong side of 0 would pick the row's far side.
    nearest[np.abs(nearest) < 1e-14 * worst] = 0.0
    return nearest


@kernel
def _step(ascent: Ascent, value: float, bound: float, shift: Floats) -> int:
    """`ascend`. If that moves the centre to the trial, it goes on by `shift` to where the `bound` is."""
    before, bundle, size = ascent.centre_value, ascent.bundle, ascent.size
    state = ascend(ascent, value)
    if ascent.centre_value == before or dot(shift, shift, size) == 0:
        return state
    for cut in range(bundle.qp.count):
        change = dot(bundle.gradients[cut], shift, size) - (bound - value)
        bundle.qp.errors[cut] = max(0.0, bundle.qp.errors[cut] + change)
    add_multiple(ascent.centre, 1.0, shift, size)
    ascent.centre_value, ascent.best_value = bound, max(ascent.best_value, bound)
    find_direction(bundle, ascent.length, size)
    ascent.promise = bundle.error + ascent.length * bundle.norm
    for index in range(size):
        ascent.trial[index] = ascent.centre[index] + ascent.length * bundle.direction[index]
    return state if ascent.promise <= ascent.tolerance else CLIMBING
