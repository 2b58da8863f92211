"""A run that is still to do."""

import traceback
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...problems import InputError, NamedInstance
from ...problems.instance import decomposition_fingerprint
from ...problems.sources import first_content_hash, source_of, text_of_file
from ...problems.user_code import Code
from ..store.limits import Limits
from ..store.records import RunSpec, instance_fields
from .methods import Method


@dataclass(frozen=True)
class Cell:
    """What the runs of one job on one instance share: all but the seed."""

    template: RunSpec
    named: NamedInstance
    method: Method
    tuned_on: frozenset[str]
    """The fingerprints of the instances on which the job's parameters were tuned."""

    @property
    def codes(self) -> list[Code]:
        """The user's code in its runs: the algorithm's, and then the family's."""
        source = source_of(self.named)
        return [code for code in (self.method.code, source and source.code) if code]


class Task(NamedTuple):
    """Small, because a grid may have a million."""

    cell: Cell
    seed: int

    @property
    def spec(self) -> RunSpec:
        return replace(self.cell.template, seed=self.seed)


def describe_run(
    named: NamedInstance, method: Method, params: dict[str, Any], limits: Limits, label: str | None
) -> RunSpec | str:
    """The run with seed 0, or why the method does not take the instance."""
    try:
        if refusal := method.refusal(named.instance, params):
            return refusal
        fields = instance_fields(named)
        # Both are taken now, since files may be edited while the study runs.
        if method.needs_file:
            text_of_file(named)
        if source_of(named):
            first_content_hash(named)
    except Exception as error:
        # A fault of a built-in family is ours, and keeps its traceback.
        if isinstance(error, InputError) or not (source_of(named) or method.version):
            raise
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"{named.name}: {place.name} fails with {type(error).__name__}: {error} "
            f"({Path(place.filename).name}, line {place.lineno})"
        ) from None
    return RunSpec(
        **fields,
        **asdict(limits),
        decomposition=decomposition_fingerprint(named.instance) if method.decomposes else None,
        algorithm=method.name,
        label=label,
        exact=method.exact,
        params=params,
        code=method.version_on(named),
        seed=0,
    )
