"""Checking each run's dual bound against every solution known for its instance."""

from collections.abc import Sequence
from dataclasses import replace

from ..store.records import Result


def audit(results: Sequence[Result]) -> list[Result]:
    """The results, with each run whose bound another run or a published value refutes made invalid.

    This is applied on reading and never stored, since a later run can refute an earlier one.
    """
    best: dict[tuple[str, str], tuple[float, Result | None]] = {}
    for result in results:
        which = (result.fingerprint, result.sense)
        for value, source in ((result.primal, result), (result.reference, None)):
            if value is not None and (
                which not in best or result.objective.is_better(value, best[which][0])
            ):
                best[which] = (value, source)
    return [_judge(result, best.get((result.fingerprint, result.sense))) for result in results]


def _judge(result: Result, best: tuple[float, Result | None] | None) -> Result:
    if best is None:
        return result
    value, source = best
    if result.status == "infeasible":
        claim = "The claim of infeasibility"
    elif result.dual is not None and result.objective.contradicts(result.dual, value):
        claim = f"The dual bound {result.dual}"
    else:
        return result
    return replace(
        result,
        status="unknown" if result.primal is None else "feasible",
        ending="invalid",
        dual=None,
        gap=None,
        dual_trace=[],
        message=f"{claim} is refuted by a solution of value {value} "
        f"({source.title if source else 'published'}).",
    )
