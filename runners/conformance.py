"""The conformance suite, for a user's own algorithm."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..algorithms import Algorithm
from ..problems import Family, InputError, NamedInstance, get_family
from .execution.methods import as_method, name_of
from .execution.supervisor import Supervisor
from .single import solve_with
from .store.records import SETTLED, Result

_LATEST_STOP = 0.1


@dataclass(frozen=True)
class Conformance:
    cases: int
    optima_found: int
    faults: list[str]
    """Empty if the algorithm passes."""


def conform(
    algorithm: str | Algorithm | Callable[..., None],
    problem: str | Family,
    params: Mapping[str, object] | None = None,
    *,
    cases: int = 40,
    time_limit: float = 0.2,
    exact: bool = False,
) -> Conformance:
    """Run an algorithm, supervised, on tiny awkward instances whose optima are known by brute force.

    It must not crash, overrun its limit, report an infeasible solution or a false bound, or take
    another course with the same seed. If it is `exact`, it must also settle every instance.
    """
    family = get_family(problem) if isinstance(problem, str) else problem
    method, values = as_method(algorithm, params or {})
    if family.solved_case is None:
        raise InputError(f"The family {family.name} has no solved_case to test against.")
    if cases < 1:
        raise InputError(f"cases must be at least 1, not {cases}.")
    faults, found, count = [], 0, 0
    with Supervisor() as supervisor:

        def solve(named: NamedInstance, seed: int) -> Result:
            return solve_with(
                supervisor, named, algorithm, params, time_limit=time_limit, seed=seed
            )

        for seed in range(cases):
            instance, optimum = family.solved_case(seed)
            if method.refusal(instance, values) is None:
                result = solve(NamedInstance(f"case {seed}", "", instance), seed)
                faults += [
                    f"case {seed}: {fault}"
                    for fault in _faults(result, optimum, exact or method.algorithm.exact)
                ]
                found += (
                    result.primal is not None
                    and optimum is not None
                    and result.objective.proves(optimum, result.primal)
                )
                count += 1
        if count == 0:
            raise InputError(f"{name_of(algorithm)} takes none of the cases of {family.name}.")
        if family.generate is not None:
            sample = NamedInstance(
                "sample", "", family.generate(family.recipe(), np.random.RandomState(0))
            )
            first, second = (
                [value for _, value in solve(sample, 7).primal_trace] for _ in range(2)
            )
            if first[: len(second)] != second[: len(first)]:
                faults.append(f"with the same seed it finds {first[:8]} and then {second[:8]}")
    return Conformance(count, found, faults)


def _faults(result: Result, optimum: float | None, exact: bool) -> Iterator[str]:
    if result.ending not in ("finished", "time_limit"):
        yield f"{result.ending}: {result.message}"
        return
    if result.time > result.time_limit + _LATEST_STOP:
        yield f"it returned {result.time - result.time_limit:.2f} s after its limit"
    if optimum is not None and result.status == "infeasible":
        yield f"it claims infeasibility, but the optimum is {optimum}"
    elif (
        optimum is not None
        and result.dual is not None
        and result.objective.contradicts(result.dual, optimum)
    ):
        yield f"its dual bound {result.dual} crosses the optimum {optimum}"
    elif exact and result.status not in SETTLED:
        yield "it does not settle the instance"
