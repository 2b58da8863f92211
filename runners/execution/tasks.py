"""A run that is still to do."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ...problems import NamedInstance
from ..store.records import RunSpec
from .methods import Method


@dataclass(frozen=True)
class Cell:
    """What the runs of one job on one instance share: all but the seed."""

    template: RunSpec
    named: NamedInstance
    method: Method


class Task(NamedTuple):
    """Small, because a grid may have a million."""

    cell: Cell
    seed: int

    @property
    def spec(self) -> RunSpec:
        return replace(self.cell.template, seed=self.seed)
