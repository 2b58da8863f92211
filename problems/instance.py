"""What the platform needs from an instance of any family."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import replace
from importlib import import_module
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, MalformedSolutionError
from .mip_model import MipModel
from .objective import Objective

LARGEST_EXACT = 2**53
"""Whole numbers below this are exact in float64, and so are their sums while they stay below it."""


class Instance(ABC):
    """The data of one problem. It has no name and no reference value: algorithms see all of it."""

    problem: ClassVar[str]
    has_improving_ray = False
    """Whether, from any solution, the objective can be improved without end."""
    _late_imports: ClassVar[tuple[str, ...]] = ()
    """What its methods import when they are called, apart from `scipy.sparse`."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Reductions hold for one problem and one model, so a class that changes either inherits none."""
        super().__init_subclass__(**keywords)
        names = {"evaluate", "mip_model", "reduced_mip_model"}
        nearest = next(vars(base) for base in cls.__mro__ if names & vars(base).keys())
        if "reduced_mip_model" not in nearest:
            cls.reduced_mip_model = Instance.reduced_mip_model  # type: ignore[method-assign]

    @property
    @abstractmethod
    def objective(self) -> Objective:
        """The objective's direction, and whether its values are whole."""

    @abstractmethod
    def evaluate(self, solution: ArrayLike) -> float:
        """The value of a feasible solution; raises `InvalidSolutionError` for anything else."""

    def why_infeasible(self) -> str | None:
        """A plain reason why there is no solution, if there is one that needs no search."""
        return None

    def mip_model(self) -> MipModel:
        """The textbook integer program, whose objective equals `evaluate`. A family may have none."""
        raise NotImplementedError

    def reduced_mip_model(self) -> MipModel:
        """`mip_model` with the same columns, in tighter bounds that keep an optimal solution.

        The general solvers are given this, on their clock.
        """
        return self.mip_model()

    @property
    def has_mip_model(self) -> bool:
        return type(self).mip_model is not Instance.mip_model

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        """Translate values of the MIP model's columns into the family's own solution."""
        return np.rint(columns)

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        """The other way, for warm starts; `None` if the family cannot say. NaN leaves a column open."""
        return None

    @abstractmethod
    def content(self) -> tuple[NDArray[Any], ...]:
        """The arrays that define the instance, apart from its sense."""

    def fingerprint(self) -> str:
        """A hash of `content`, the same for every file name, layout and spelling of the numbers.

        Journals and the tables of published values hold it, so its definition must never change.
        """
        digest = hashlib.sha256(self.problem.encode())
        for array in self.content():
            digest.update(repr(array.shape).encode())
            # Adding zero turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(array + 0, array.dtype.newbyteorder("<")).data)
        return digest.hexdigest()[:24]


def import_ahead(instance: Instance) -> None:
    """Import what the instance's methods would, and what NumPy imports on first use."""
    for name in ("numpy.ma", "numpy.random", "scipy.sparse", *instance._late_imports):
        import_module(name)


def fix_columns(model: MipModel, *, zero: ArrayLike = (), one: ArrayLike = ()) -> MipModel:
    """The model with the binary columns of these indices fixed."""
    lower, upper = model.lower.copy(), model.upper.copy()
    upper[np.asarray(zero, dtype=np.int64)] = 0
    lower[np.asarray(one, dtype=np.int64)] = 1
    return replace(model, lower=lower, upper=upper)


def frozen_array(values: ArrayLike, what: str, ndim: int) -> NDArray[np.float64]:
    """A read-only copy of `values`, which must be finite numbers in `ndim` non-empty dimensions."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be a regular array of numbers.") from None
    if array.ndim != ndim or array.size == 0:
        raise InputError(f"The {what} must be a non-empty array of {ndim} dimension(s).")
    if not np.isfinite(array).all():
        raise InputError(f"The {what} must be finite.")
    array.setflags(write=False)
    return array


def is_whole(array: NDArray[np.float64]) -> bool:
    return bool((array == np.floor(array)).all())


def as_numbers(solution: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(solution)
    except ValueError:
        raise MalformedSolutionError("the solution is not a flat list of numbers") from None
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise MalformedSolutionError("the solution is not a flat list of numbers")
    return array


def as_indices(solution: ArrayLike, count: int, what: str) -> NDArray[np.int64]:
    """A solution as a flat array of whole numbers from 0 to `count` - 1, each naming a `what`."""
    array = as_numbers(solution)
    wrong = np.flatnonzero(~((array >= 0) & (array < count) & (array == np.floor(array))))
    if wrong.size:
        raise MalformedSolutionError(
            f"entry {wrong[0]} is {array[wrong[0]]:g}, which is no {what} from 0 to {count - 1}"
        )
    return array.astype(np.int64)


def as_index_set(solution: ArrayLike, count: int, what: str) -> NDArray[np.int64]:
    """As `as_indices`, for a solution that lists what it chooses."""
    chosen = as_indices(solution, count, what)
    if np.unique(chosen).size < chosen.size:
        raise MalformedSolutionError(f"a {what} is listed twice")
    return chosen
