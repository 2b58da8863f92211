"""Maintenance scheduling: problem P3 of Guignard and Spielberg (1976)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import Instance, as_indices, frozen_array
from ..mip_model import MipModel
from ..objective import Objective
from .model import build_model, reserve_ceiling
from .plant import MOST_ENTRIES, MOST_PERIODS, MOST_UNITS, Bools, Plant, decimal_places, first_fault

_BLOCKS = 5


class MaintenanceInstance(Instance):
    """Take each machine out of service once, so that the least reserve of any period is greatest.

    A period's reserve is its margin less the capacities of the machines that are out, and may be
    negative. Each of `classes` lists machines of which no two may be out together. `allowed` says for
    each machine and period whether it may start then. With `wraparound`, the first period follows the
    last. A solution gives each machine's first period, counted from 0.
    """

    problem = "maintenance"

    def __init__(
        self,
        capacities: ArrayLike,
        durations: ArrayLike,
        margins: ArrayLike,
        classes: Iterable[Sequence[int]] = (),
        allowed: ArrayLike | None = None,
        wraparound: bool = False,
        machine_names: Sequence[str] | None = None,
        period_names: Sequence[str] | None = None,
    ) -> None:
        self.capacities = _quantities(capacities, "capacities", may_be_negative=False)
        self.margins = _quantities(margins, "margins", may_be_negative=True)
        self.num_machines, self.num_periods = self.capacities.size, self.margins.size
        self.durations = _durations(durations, self.num_machines, self.num_periods)
        self.wraparound = bool(wraparound)
        self.allowed = self._possible_starts(allowed)
        self.classes = _classes(classes, self.num_machines)
        self.machine_names = _names(machine_names, "machine", self.num_machines)
        self.period_names = _names(period_names, "period", self.num_periods)
        self._plant = self._in_whole_units()

    def _possible_starts(self, allowed: ArrayLike | None) -> Bools:
        ends = self.durations[:, None] + np.arange(self.num_periods)
        possible: Bools = (ends <= self.num_periods) | self.wraparound
        if allowed is not None:
            given = frozen_array(allowed, "allowed starts", 2)
            if given.shape != possible.shape or not np.isin(given, (0, 1)).all():
                raise InputError("The allowed starts must be true or false by machine and period.")
            possible &= given == 1
        possible.setflags(write=False)
        return possible

    def _in_whole_units(self) -> Plant:
        scale = 10 ** int(decimal_places(np.append(self.capacities, self.margins)).max())
        if scale * (self.capacities @ self.durations + np.abs(self.margins).sum()) > MOST_UNITS:
            raise InputError(
                f"The margins and outages add up to more than {MOST_UNITS:g} times {1 / scale:g}, "
                "their finest step. Round them, or use a larger unit."
            )
        capacities, margins = (
            np.rint(each * scale).astype(np.int64) for each in (self.capacities, self.margins)
        )
        members = np.zeros((len(self.classes), self.num_machines), dtype=np.bool_)
        for row, machines in zip(members, self.classes, strict=True):
            row[list(machines)] = True
        return Plant(scale, capacities, self.durations, margins, members, self.allowed)

    @cached_property
    def objective(self) -> Objective:
        return Objective("max", self._plant.scale == 1)

    def evaluate(self, solution: ArrayLike) -> float:
        return self._plant.value(min(self._simulate(solution)))

    def reserves(self, solution: ArrayLike) -> list[float]:
        """What the schedule leaves in each period."""
        return [self._plant.value(units) for units in self._simulate(solution)]

    def _simulate(self, solution: ArrayLike) -> list[int]:
        starts = as_indices(solution, self.num_periods, "period").tolist()
        if len(starts) != self.num_machines:
            raise MalformedSolutionError(
                f"there are {len(starts)} starts for {self.num_machines} machines"
            )
        names, periods = self.machine_names, self.period_names
        reserves: list[int] = self._plant.margins.tolist()
        capacities, outages = self._plant.capacities.tolist(), []
        for machine, start in enumerate(starts):
            end = start + int(self.durations[machine])
            if end > self.num_periods and not self.wraparound:
                raise InvalidSolutionError(
                    f"'{names[machine]}' starts in '{periods[start]}', and is not back by the end"
                )
            if not self.allowed[machine, start]:
                raise InvalidSolutionError(
                    f"'{names[machine]}' may not start in '{periods[start]}'"
                )
            outages.append([period % self.num_periods for period in range(start, end)])
            for period in outages[machine]:
                reserves[period] -= capacities[machine]
        for machines in self.classes:
            who_is_out: dict[int, int] = {}
            for machine in machines:
                for period in outages[machine]:
                    if who_is_out.setdefault(period, machine) != machine:
                        raise InvalidSolutionError(
                            f"'{names[who_is_out[period]]}' and '{names[machine]}' are of one "
                            f"class, and both out in '{periods[period]}'"
                        )
        return reserves

    def why_infeasible(self) -> str | None:
        for machine in np.flatnonzero(~self.allowed.any(axis=1)):
            return f"'{self.machine_names[machine]}' has no period in which it may start"
        for machines in self.classes:
            needed = self.durations[list(machines)].sum()
            if needed > self.num_periods:
                first, second = (self.machine_names[machine] for machine in machines[:2])
                return (
                    f"the class of '{first}' and '{second}' needs {needed} periods, "
                    f"and there are {self.num_periods}"
                )
        return None

    def mip_model(self) -> MipModel:
        """A column for each machine and start, machine by machine, and last the least reserve."""
        return build_model(self._plant)

    def reduced_mip_model(self) -> MipModel:
        """The least reserve is at most the mean one, and what any machine leaves at its best start."""
        model = self.mip_model()
        return replace(model, upper=np.append(model.upper[:-1], reserve_ceiling(self._plant)))

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        return np.asarray(columns[:-1].reshape(self.allowed.shape).argmax(axis=1))

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        least = min(self._simulate(solution))
        is_start = np.asarray(solution)[:, None] == np.arange(self.num_periods)
        return np.append(is_start, float(least)).astype(np.float64)

    def column_blocks(self) -> ArrayLike | None:
        """Groups of machines, the largest outages first. The least reserve is fixed last."""
        ranks = np.argsort(-self._plant.sizes, kind="stable").argsort()
        blocks = ranks * _BLOCKS // self.num_machines
        return np.append(np.repeat(blocks, self.num_periods), blocks.max())

    def content(self) -> tuple[NDArray[Any], ...]:
        """Wraparound shows in the starts that are allowed."""
        flags = (each.astype(np.uint8) for each in (self._plant.members, self.allowed))
        return self.capacities, self.durations, self.margins, *flags


def plant_of(instance: MaintenanceInstance) -> Plant:
    return instance._plant


def _quantities(values: ArrayLike, what: str, may_be_negative: bool) -> NDArray[np.float64]:
    array = frozen_array(values, what, 1)
    if fault := first_fault(array, may_be_negative):
        raise InputError(f"Entry {fault[0]} of the {what} {fault[1]}.")
    return array


def _durations(values: ArrayLike, machines: int, periods: int) -> NDArray[np.int64]:
    array = frozen_array(values, "durations", 1)
    if array.size != machines or not np.isin(array, np.arange(1, periods + 1)).all():
        raise InputError(f"The durations must be {machines} whole numbers from 1 to {periods}.")
    if periods > MOST_PERIODS or periods * array.sum() > MOST_ENTRIES:
        raise InputError(
            f"There can be at most {MOST_PERIODS:,} periods, and their number times the total "
            f"duration can be at most {MOST_ENTRIES:,}. Use longer periods."
        )
    durations = array.astype(np.int64)
    durations.setflags(write=False)
    return durations


def _classes(classes: Iterable[Sequence[int]], machines: int) -> tuple[tuple[int, ...], ...]:
    """In one order, and without those that forbid nothing."""
    distinct, known = set(), set(range(machines))
    for members in classes:
        if np.ndim(members) != 1 or not set(members) <= known:
            raise InputError(f"A class must list machines from 0 to {machines - 1}.")
        distinct.add(tuple(sorted(set(map(int, members)))))
    return tuple(sorted(members for members in distinct if len(members) > 1))


def _names(names: Sequence[str] | None, what: str, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{what[0].upper()}{number + 1}" for number in range(count))
    if not len(set(names)) == len(names) == count:
        raise InputError(f"Each {what} must have a name of its own.")
    return tuple(names)
