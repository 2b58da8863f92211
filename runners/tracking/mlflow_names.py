"""What MLflow calls a run. It depends on the rest of the study, and so can change later."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..results.naming import full_name
from ..results.variants import variant_names
from ..store.records import Result


class Names(NamedTuple):
    algorithm: str
    instance: str
    superseded: bool


def instance_key(result: Result) -> str:
    """Safe in a filter, an address and a tag's key, which an instance's name need not be."""
    return hashlib.sha256(f"{result.fingerprint} {result.sense}".encode()).hexdigest()[:10]


def instance_names(results: Iterable[Result]) -> dict[str, str]:
    """By `instance_key`: one name for each content, told apart from namesakes as in the report."""
    first: dict[str, Result] = {}
    for result in sorted(results, key=lambda result: (result.problem, result.instance)):
        first.setdefault(instance_key(result), result)
    counts = Counter((result.problem, result.instance) for result in first.values())
    return {
        key: full_name(r.instance, r.sense, r.fingerprint)
        if counts[r.problem, r.instance] > 1
        else r.instance
        for key, r in first.items()
    }


def name_runs(results: Sequence[Result], superseded: Sequence[Result] = ()) -> dict[str, Names]:
    """By the results' ids. Older code has the name that a report of all versions gives it."""
    everything = [*superseded, *results]
    instances = instance_names(everything) | instance_names(results)
    older = variant_names(everything)[: len(superseded)] if superseded else []
    return {
        result.id: Names(variant, instances[instance_key(result)], place < len(superseded))
        for place, (result, variant) in enumerate(
            zip(everything, older + variant_names(results), strict=True)
        )
    }
