"""Runs that a longer time limit would not change."""

import uuid
from collections.abc import Iterable
from dataclasses import replace

from ...problems.objective import WELL_WITHIN
from ..store.records import SETTLED, Result
from .plan import Plan
from .redoing import Present, wants_repeating


def without_reusable(
    plan: Plan, stored: Iterable[Result], wanted: bool, notices: list[str]
) -> tuple[Plan, list[Result]]:
    """The plan, and the results that take the place of some of its runs, if that is `wanted`."""
    copies = _reusable(plan, stored)
    if copies:
        outcome = "They are taken over." if wanted else "reuse_finished=true would take them over."
        notices.append(
            f"{len(copies)} run(s) have finished by themselves under a shorter limit. {outcome}"
        )
    if not wanted:
        return plan, []
    done = {copy.key for copy in copies}
    return replace(plan, todo={k: task for k, task in plan.todo.items() if k not in done}), copies


def _reusable(plan: Plan, stored: Iterable[Result]) -> list[Result]:
    """For each run to do that has finished by itself under a shorter limit, a copy under the longer one."""
    finished = {
        (replace(result, time_limit=0.0).compute_key(), result.code): result
        for result in sorted(
            filter(_finished_by_itself, stored if plan.todo else ()), key=lambda r: -r.time_limit
        )
    }
    copies, present = [], Present()
    for key, task in plan.todo.items() if finished else ():
        spec = task.spec
        earlier = finished.get((replace(spec, time_limit=0.0).compute_key(), spec.code))
        is_shorter = earlier and earlier.time_limit < spec.time_limit
        if earlier and is_shorter and not present.change_since(earlier, task.cell):
            mark = {"reused": f"from a time limit of {earlier.time_limit:g} s"}
            copy = replace(earlier, **vars(spec), id=uuid.uuid4().hex, key=key)
            copies.append(replace(copy, environment=mark | earlier.environment))
    return copies


def _finished_by_itself(result: Result) -> bool:
    if wants_repeating(result):
        return False
    early = result.status in SETTLED or result.time < WELL_WITHIN * result.time_limit
    return result.ending == "target" or (result.ending == "finished" and early)
