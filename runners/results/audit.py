"""Weighing the evidence on each instance: a checked solution, then a published value, then a claim.

A lower rank never overrules a higher one: it is the one that is flagged. A printed number is as
exact as its digits. This is applied on reading and never stored, since a later run can refute an
earlier one. A published value that is `unverified` is no evidence.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

from ...problems import Objective
from ...problems.published import is_unverified
from ...problems.reading.digits import rounding_error
from ..store.records import Result
from .table_runs import FAR, PLACEHOLDERS, TableRun, is_checked
from .variants import procedures

_REFUTATIONS = ("The dual bound ", "Claimed to be infeasible", "The claim ", "The claimed optimum")
"""How the referee's messages and this file's begin, when a proof or a bound is false."""
_COARSEST_TIE = 1e-5
"""Of two claims, 0.5 and 0.54 differ, though one has fewer digits. Solvers print at least six."""


class _Evidence(NamedTuple):
    value: float
    error: float
    source: str


def audit(results: Sequence[Result]) -> list[Result]:
    """The results in their order, with each that the evidence refutes made invalid."""
    places: dict[tuple[str, str], list[int]] = defaultdict(list)
    for place, result in enumerate(results):
        places[result.fingerprint, result.sense].append(place)
    audited = list(results)

    def judge(judged: Callable[[list[Result]], list[Result]]) -> None:
        for own in places.values():
            for place, result in zip(own, judged([audited[k] for k in own]), strict=True):
                audited[place] = result

    judge(_judge_checked)
    if not all(map(is_checked, results)):
        judge(partial(_judge_tables, doubted=discredited(audited)))
    return audited


def discredited(results: Sequence[Result]) -> set[str]:
    """Return the ids of all runs of the variants of which a proof or a bound has been refuted."""
    refuted = list(map(_is_refuted, results))
    if not any(refuted):
        return set()
    ways = procedures(results)
    wrong = set(compress(ways, refuted))
    return {result.id for result, way in zip(results, ways, strict=True) if way in wrong}


def _is_refuted(result: Result) -> bool:
    if isinstance(result, TableRun) and result.discredited:
        return True
    return result.ending == "invalid" and result.message.startswith(_REFUTATIONS)


def _judge_checked(results: list[Result]) -> list[Result]:
    """Check the bounds of one instance's refereed runs."""
    results = [_with_present_status(r) for r in results]
    checked = _solutions(r for r in results if is_checked(r))
    firm = _best(results[0].objective, checked + _published(results))
    return [_judge_bound(r, firm) if is_checked(r) else r for r in results]


def _judge_tables(results: list[Result], doubted: set[str]) -> list[Result]:
    """Check the values and bounds of one instance's rows. The `doubted` runs' bounds refute none."""
    objective, published = results[0].objective, _published(results)
    checked = _solutions(r for r in results if is_checked(r))
    trusted = [r for r in results if r.id not in doubted]
    limit = _limit(objective, trusted, _best(objective, checked))
    results = _snap(results, checked + published)
    results = [r if is_checked(r) else _judge_value(r, limit, trusted) for r in results]
    best = _best(objective, _solutions(results) + published)
    solvable = any(r.status == "optimal" for r in results)
    return [r if is_checked(r) else _judge_bound(r, best, solvable) for r in results]


def _published(results: list[Result]) -> list[_Evidence]:
    return [
        _Evidence(r.reference, reference_error(r), "published")
        for r in results
        if r.reference is not None and r.reference_status != "unverified"
    ]


def _with_present_status(result: Result) -> Result:
    """Older studies call every value that is not optimal best-known."""
    if (
        result.reference is not None
        and result.reference_status == "best-known"
        and is_unverified(result.problem, result.fingerprint, result.reference)
    ):
        return replace(result, reference_status="unverified")
    return result


def reference_error(result: Result) -> float:
    """The first format did not store it, but a float spells the digits that it was read from."""
    if result.reference_error is not None or result.reference is None:
        return result.reference_error or 0.0
    return rounding_error(repr(result.reference))


def _solutions(results: Iterable[Result]) -> list[_Evidence]:
    return [_Evidence(r.primal, _error(r), r.title) for r in results if r.primal is not None]


def _error(result: Result) -> float:
    return result.error if isinstance(result, TableRun) else 0.0


def _best(objective: Objective, solutions: list[_Evidence]) -> _Evidence | None:
    """The one that is best even if its digits flatter it."""
    return min(
        solutions, key=lambda s: (objective.sign * s.value + s.error, s.source), default=None
    )


def _crosses(objective: Objective, bound: float, value: float, slack: float) -> bool:
    # Without a slack, whole values stay Python's exact integers.
    return objective.contradicts(bound, value + objective.sign * slack if slack else value)


def _judge_bound(result: Result, best: _Evidence | None, solvable: bool = False) -> Result:
    if result.status == "infeasible" and (best or solvable):
        claim = "The claim of infeasibility"
    elif best and result.dual is not None:
        slack = best.error + _error(result)
        if isinstance(result, TableRun) and result.status == "optimal":
            slack += result.tolerance * max(abs(best.value), abs(result.dual))
        if not _crosses(result.objective, result.dual, best.value, slack):
            return result
        claim = f"The dual bound {result.dual}"
    else:
        return result
    cause = f"a solution of value {best.value} ({best.source})" if best else "another's optimum"
    return replace(
        result,
        status="unknown" if result.primal is None else "feasible",
        ending="invalid",
        dual=None,
        gap=None,
        dual_trace=[],
        message=f"{claim} is refuted by {cause}.",
    )


def _limit(objective: Objective, results: list[Result], best: _Evidence | None) -> _Evidence | None:
    """The strongest bound that outranks a claim: a refereed run's, or a published optimum."""
    bounds = [
        _Evidence(r.dual, 0.0, f"the bound {r.dual} of {r.title}")
        for r in results
        if is_checked(r) and r.dual is not None
    ]
    bounds += [
        _Evidence(r.reference, reference_error(r), f"the published optimum {r.reference}")
        for r in results
        if r.reference is not None
        and r.reference_status == "optimal"
        and not (best and _crosses(objective, r.reference, best.value, reference_error(r)))
    ]
    return max(bounds, key=lambda b: (objective.sign * b.value - b.error, b.source), default=None)


def _snap(results: list[Result], firm: list[_Evidence]) -> list[Result]:
    """A claimed value that is a more exact one, to the digits printed, becomes that one."""
    claimed = _solutions(r for r in results if not is_checked(r))
    snapped = []
    for result in results:
        value, error = result.primal, _error(result)
        if value is not None and error:
            close = min(error, _COARSEST_TIE * max(1.0, abs(value)))
            same = [s for s in firm if abs(s.value - value) <= error and s.error < error]
            same = same or [s for s in claimed if abs(s.value - value) <= close]
            exact = min(same, key=lambda s: (s.error, abs(s.value - value), s.source)).value
            result = replace(
                result, primal=exact, dual=exact if result.dual == value else result.dual
            )
        snapped.append(result)
    return snapped


def _judge_value(claim: Result, limit: _Evidence | None, results: list[Result]) -> Result:
    value, objective = claim.primal, claim.objective
    if claim.status == "unbounded" and any(r.status == "optimal" for r in results):
        message = "The claim that there is no optimum contradicts another's optimum."
        return replace(claim, status="unknown", ending="invalid", message=message)
    if value is None and claim.status != "optimal":
        return claim
    proofs = [r.title for r in results if is_checked(r) and r.status == "infeasible"]
    if proofs:
        cause = f"contradicts the proof of infeasibility of {min(proofs)}"
    elif value is None:
        return claim
    elif limit and _crosses(objective, limit.value, value, limit.error + _error(claim)):
        cause = f"is better than {limit.source}"
    elif value in PLACEHOLDERS and any(_exposes(other, claim, value) for other in results):
        cause = "contradicts another's bound, and is taken for a placeholder"
    else:
        return claim
    claimed = "optimum" if claim.status == "optimal" else "value"
    return replace(
        claim,
        status="unknown",
        ending="invalid",
        primal=None,
        dual=None,
        gap=None,
        unverified=value,
        message=f"The claimed {claimed}{'' if value is None else f' {value:.12g}'} {cause}.",
    )


def _exposes(other: Result, claim: Result, placeholder: float) -> bool:
    """Against a row that claims a proof, it takes a bound that is far off."""
    if other.dual is None:
        return other.status == "infeasible" and claim.status != "optimal"
    is_far = claim.status != "optimal" or abs(other.dual) >= FAR
    return is_far and claim.objective.contradicts(other.dual, placeholder)
