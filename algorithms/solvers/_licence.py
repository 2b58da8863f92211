"""Which models a commercial solver's licence allows."""

from collections.abc import Callable

from ...problems import InputError, Instance, MipModel
from ..common.mip_solvers import Reduced
from ..interface import without_a_model
from ._apart import ask


def licence_objection(
    instance: Instance,
    solver: str,
    free_size: int,
    allows: Callable[[int], bool],
    count_rows: Callable[[MipModel], int] = lambda model: model.row_lower.size,
) -> str | None:
    """`allows` tries a model of so many columns, which tells a free edition from a full one."""
    if refusal := without_a_model(instance):
        return refusal
    try:
        if ask(allows, free_size + 1):
            return None
    except InputError as error:
        return str(error).rstrip(".")
    model = Reduced(instance).model
    rows, columns = count_rows(model), model.costs.size
    if max(rows, columns) <= free_size:
        return None
    return (
        f"the model has {rows:,} rows and {columns:,} columns, and this {solver} licence allows "
        f"{free_size:,} of each"
    )
