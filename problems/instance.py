"""What the platform needs from an instance of any family."""

import hashlib
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from importlib import import_module
from inspect import getattr_static, isfunction, unwrap
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .attributes import digest_of_attributes
from .decomposition import Decomposition
from .errors import InputError, InvalidSolutionError, MalformedSolutionError
from .global_data import digests_of_global_data
from .mip_model import MipModel
from .objective import Objective
from .reading.modelling import as_mip_model, import_libraries
from .variables import Columns, DecodingError, Values

LARGEST_EXACT = 2**53
"""Whole numbers below this are exact in float64, and so are their sums while they stay below it."""

_columns: dict[int, Columns] = {}
"""For decoding, the last model of each living instance, by its `id`. No copy or pickle takes it along."""


class _Default:
    """A computed attribute that, unlike a property, a class or an instance may simply assign."""

    def __init__(self, compute: Callable[[Any, type], Any]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: type) -> Any:
        return self._compute(instance, owner)


def _first_formulation(instance: Any, owner: type) -> str | None:
    return None if instance is None else next(iter(instance.formulations), None)


class Instance(ABC):
    """The data of one problem. It has no name and no reference value: algorithms see all of it."""

    problem: ClassVar[str] = cast(str, _Default(lambda _, owner: owner.__name__.lower()))
    """The family's name: unless given, that of the class in lower case."""
    formulations: Sequence[str] = ()
    """The names of its models, if it has several. The first is the default."""
    formulation: str | None = cast(str, _Default(_first_formulation))
    """Which of them `mip_model` is to build, and the columns belong to."""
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
        # A class that cloudpickle rebuilds is empty here, and gets its methods as they were wrapped.
        for name in ("mip_model", "reduced_mip_model"):
            method = getattr_static(cls, name)
            if method is not vars(Instance)[name] and not hasattr(method, "gives_mip_model"):
                setattr(cls, name, _converting(method, name))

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
        """The textbook integer program, whose objective equals `evaluate`. A family may have none.

        A subclass may return a PuLP, Pyomo or highspy model, or the path of an LP or MPS file. Its
        callers get a `MipModel` all the same.
        """
        raise NotImplementedError

    def reduced_mip_model(self) -> MipModel:
        """`mip_model` with the same columns, in tighter bounds that keep an optimal solution.

        The general solvers are given this, on their clock.
        """
        return self.mip_model()

    @property
    def has_mip_model(self) -> bool:
        return type(self).mip_model is not Instance.mip_model

    def _why_no_mip_model(self) -> str | None:
        return None if self.has_mip_model else f"{self.problem} problems have no MIP model"

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        """Translate values of the MIP model's columns into the family's own solution."""
        if not self.has_mip_model:
            return np.rint(columns)
        known, columns = _columns_of(self), np.asarray(columns, dtype=np.float64)
        if columns.shape != known.model.costs.shape or not np.isfinite(columns).all():
            raise MalformedSolutionError(f"the columns must be {known.model.costs.size} numbers")
        if type(self).solution_from_variables is Instance.solution_from_variables:
            return _as_they_stand(self, known, known.rounded(columns))
        solution = self.solution_from_variables(Values(known, columns))
        if solution is None:
            raise DecodingError(f"{type(self).__name__}.solution_from_variables returns nothing")
        return np.asarray(solution)

    def solution_from_variables(self, values: Mapping[Any, float]) -> ArrayLike | None:
        """The same by name: `values["x", 0, 1]` or `values["x[0,1]"]`. Override either of the two."""
        return None

    def column_blocks(self) -> ArrayLike | None:
        """Each column's block, such as its period. `mip/relax_and_fix` takes the blocks in order."""
        return None

    def mip_decomposition(self) -> Decomposition | None:
        """The blocks of `mip_model`'s rows, for `mip/dantzig_wolfe` and its kin. A family may have none."""
        return None

    def _decomposition_fingerprint(self) -> str | None:
        """A hash of the decomposition, if that comes from data that `fingerprint` leaves out."""
        return None

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        """The other way, for warm starts; `None` if the family cannot say. NaN leaves a column open."""
        values = self.variables_from_solution(solution)
        if values is None:
            return None
        known = _columns_of(self)
        columns = np.full(known.model.costs.size, np.nan)
        columns[[known.place(name) for name in values]] = list(values.values())
        return columns

    def variables_from_solution(self, solution: ArrayLike) -> Mapping[Any, float] | None:
        """The same by name. A variable that is left out stays open."""
        return None

    def content(self) -> tuple[NDArray[Any], ...]:
        """The arrays that define the instance, apart from its sense. Unless given, a hash of its data."""
        ignored = {"problem", "objective", "formulations", "has_improving_ray", "_late_imports"}
        ignored |= {"formulation"} if self.formulations else set()
        return (np.frombuffer(digest_of_attributes(self, ignored), dtype=np.uint8),)

    def fingerprint(self) -> str:
        """A hash of `content`, the same for every file name, layout and spelling of the numbers.

        For a user's class it covers the global data that `evaluate` reads too. Journals and the tables
        of published values hold it, so its definition must never change.
        """
        own = content_hash(self)
        if outside := digests_of_global_data(self):
            return hashlib.sha256(b" ".join([own.encode(), *outside])).hexdigest()[:24]
        return own


def content_hash(instance: Instance) -> str:
    """Return a hash of the instance's problem and of its `content`."""
    digest = hashlib.sha256(instance.problem.encode())
    for array in instance.content():
        digest.update(repr(array.shape).encode())
        # Adding zero turns -0.0 into 0.0.
        digest.update(np.ascontiguousarray(array + 0, array.dtype.newbyteorder("<")).data)
    return digest.hexdigest()[:24]


def _converting(method: Any, name: str) -> Any:
    @wraps(method)
    def converting(self: Instance, *arguments: Any, **keywords: Any) -> MipModel:
        return _converted(self, name, method.__get__(self, type(self))(*arguments, **keywords))

    vars(converting)["gives_mip_model"] = True
    return converting


def _converted(instance: Instance, name: str, given: Any) -> MipModel:
    model = as_mip_model(given)
    # Families that decode by position have no use for it, and their models can be large.
    is_needed = type(instance).solution_from_columns is Instance.solution_from_columns
    if name == "mip_model" and is_needed:
        _remember(instance, model)
    return model


def _remember(instance: Instance, model: MipModel) -> None:
    if id(instance) not in _columns:
        weakref.finalize(instance, _columns.pop, id(instance), None)
    _columns[id(instance)] = Columns(model)


def _columns_of(instance: Instance) -> Columns:
    if id(instance) not in _columns:
        _remember(instance, instance.mip_model())
    return _columns[id(instance)]


def _as_they_stand(
    instance: Instance, known: Columns, columns: NDArray[np.float64]
) -> NDArray[Any]:
    """The columns as the solution, unless they satisfy the model and `evaluate` disagrees with it."""
    fault = _disagreement(instance, known.model, columns)
    if fault is None:
        return columns
    # A solver's noise in a continuous column must not fail an `evaluate` that wants whole numbers.
    whole = np.rint(columns) + 0.0
    is_noise = 0 < np.abs(whole - columns).max() <= 1e-6
    if is_noise and _disagreement(instance, known.model, whole) is None:
        return whole
    if not known.are_feasible(columns):
        return columns
    raise DecodingError(
        f"{type(instance).__name__} has no decoding step, and the columns of its model are not a "
        f"solution as they stand ({fault}). Add a method solution_from_variables(self, values) that "
        "returns the solution. If the columns are meant to be one, the model and evaluate disagree"
    )


def _disagreement(instance: Instance, model: MipModel, columns: NDArray[np.float64]) -> str | None:
    try:
        value = instance.evaluate(columns.copy())
    except InvalidSolutionError as error:
        return str(error)
    except (ValueError, LookupError, TypeError, AssertionError) as error:
        return f"evaluate fails with {type(error).__name__}: {error}"
    # A better value is in order: a model's auxiliary columns need not be tight.
    claimed = float(model.costs @ columns) + model.offset
    if instance.objective.sign * (value - claimed) > 1e-4 * max(1.0, abs(claimed)):
        return f"evaluate gives {value:.9g}, and the model {claimed:.9g}"
    return None


def import_ahead(instance: Instance) -> None:
    """Import what the instance's methods would, and what NumPy imports on first use."""
    for name in ("numpy.ma", "numpy.random", "scipy.sparse", *instance._late_imports):
        import_module(name)
    if instance.has_mip_model:
        members = (member for base in type(instance).__mro__ for member in vars(base).values())
        methods = (unwrap(member) for member in members if isfunction(member))
        import_libraries(name for m in methods if isfunction(m) for name in m.__code__.co_names)


def decomposition_of(instance: Instance) -> Decomposition | None:
    """A decomposition is of one model, so a class that changes the model inherits none."""
    kind = type(instance)
    owner = next(base for base in kind.__mro__ if "mip_decomposition" in vars(base))
    if getattr(owner, "mip_model", Instance.mip_model) not in (Instance.mip_model, kind.mip_model):
        return None
    declared = instance.mip_decomposition()
    if not isinstance(declared, Decomposition | None):
        raise InputError(
            f"{kind.__name__}.mip_decomposition returns a {type(declared).__name__}, not a Decomposition."
        )
    return declared


def decomposition_fingerprint(instance: Instance) -> str | None:
    """Journals hold it, so its definition must never change."""
    return instance._decomposition_fingerprint()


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


def as_permutation(solution: ArrayLike, count: int, what: str = "number") -> NDArray[np.int64]:
    """A solution that has each of 0 to `count` - 1 once. Raises `InvalidSolutionError` otherwise."""
    order = as_index_set(solution, count, what)
    if order.size < count:
        missing = np.setdiff1d(np.arange(count), order)[0]
        raise MalformedSolutionError(f"{what} {missing} is missing")
    return order


def as_index_set(solution: ArrayLike, count: int, what: str) -> NDArray[np.int64]:
    """As `as_indices`, for a solution that lists what it chooses."""
    chosen = as_indices(solution, count, what)
    if np.unique(chosen).size < chosen.size:
        raise MalformedSolutionError(f"a {what} is listed twice")
    return chosen
