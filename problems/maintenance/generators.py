"""Power stations over a year, after the two large problems of Guignard and Spielberg's section 4.2."""

from dataclasses import dataclass

import numpy as np

from ..parameters import Parameters, parameter
from .instance import MaintenanceInstance
from .plant import Bools, Ints

_FULLEST_CLASS = 49 / 52

MIDDLING = {"machines": 50, "periods": 52, "classes": 6}
"""For the conformance tests: a recipe that nothing solves at once."""
REPEATABLE = {"machines": 9, "periods": 16, "classes": 2, "banned": 0.2}
"""And one that takes a little search."""


@dataclass(frozen=True)
class Recipe(Parameters):
    machines: int = parameter(6, "how many", minimum=1, maximum=2000)
    periods: int = parameter(12, "how many", minimum=1, maximum=1000)
    classes: int = parameter(0, "of machines that are in conflict", minimum=0, maximum=2000)
    swing: float = parameter(
        0.6, "of the margins with the seasons, in mean outages", minimum=0, maximum=100
    )
    banned: float = parameter(
        0.0, "the share of the periods in which a machine may not start", minimum=0, maximum=1
    )
    wraparound: bool = parameter(False, "whether the first period follows the last")


def generate(recipe: Recipe, rng: np.random.RandomState) -> MaintenanceInstance:
    """Capacities are 50..1000, and durations 2..8, the longer for the larger. A schedule always exists.

    Margins average one and a half times the mean outage, and are lowest in winter and summer. As in
    the paper, the first class needs 49 periods of 52. The paper gives none of the other figures.
    """
    machines, periods = recipe.machines, recipe.periods
    shares = rng.random_sample(machines)
    capacities = np.rint(50 * 20**shares)
    durations = (2 + 4 * shares + 3 * rng.random_sample(machines)).astype(np.int64)
    durations = np.minimum(durations, max(1, periods // 3))
    classes = _fill_classes(recipe, durations)
    seasons = -np.cos(4 * np.pi * np.arange(periods) / periods) + rng.uniform(-0.2, 0.2, periods)
    margins = np.rint(capacities @ durations / periods * (1.5 + recipe.swing * seasons))
    allowed = _allowed_starts(recipe, durations, classes, rng)
    return MaintenanceInstance(capacities, durations, margins, classes, allowed, recipe.wraparound)


def _fill_classes(recipe: Recipe, durations: Ints) -> list[list[int]]:
    """The first is filled, if need be by shortening an outage. The rest, and no class, take turns."""
    classes: list[list[int]] = [[] for _ in range(recipe.classes)]
    free = [round(_FULLEST_CLASS * recipe.periods)] * recipe.classes
    for machine in range(recipe.machines if classes else 0):
        group = 0 if free[0] else machine % recipe.classes
        if free[0]:
            durations[machine] = min(durations[machine], free[0])
        if durations[machine] <= free[group]:
            classes[group].append(machine)
            free[group] -= durations[machine]
    return classes


def _allowed_starts(
    recipe: Recipe, durations: Ints, classes: list[list[int]], rng: np.random.RandomState
) -> Bools:
    """Each machine has one stretch of banned starts, which spares its start in a hidden schedule."""
    periods = recipe.periods
    hidden = rng.randint(0, periods - durations + 1)
    for members in filter(None, classes):
        order = rng.permutation(members)
        waits = np.sort(rng.randint(0, periods - durations[order].sum() + 1, order.size))
        hidden[order] = waits + np.cumsum(durations[order]) - durations[order]
    first_banned = rng.randint(0, periods, (recipe.machines, 1))
    allowed: Bools = (np.arange(periods) - first_banned) % periods >= round(recipe.banned * periods)
    allowed[np.arange(recipe.machines), hidden] = True
    return allowed
