"""A planner's own table, as a spreadsheet saves it."""

import numpy as np

from ..reading.table import Decimal, Row, Table, is_total, role_of
from .streams import Floats, Numbers

_ROLES = {
    "fixed cost": "(fixed|fix|opening|setup)(costs?|charges?)?",
    "capacity": "capacity|capacities|supply",
    "demand": "demands?",
}


def read_matrix(table: Table, decimal: Decimal | None, per_unit: bool) -> Numbers:
    """The first row and column have names. Sites are rows if a column is headed as the fixed costs.

    Without capacities, they must be given as an option.
    """
    start = next((k for k, row in enumerate(table.rows) if any(map(_role, row.cells[1:]))), 0)
    header, *body = table.rows[start:]
    labels = [(header, cell) for cell in header.cells[1:]], [(row, row.cells[0]) for row in body]
    (columns, across), (rows, down) = (_places(table, each) for each in labels)
    are_sites_rows = "fixed cost" in columns
    of_sites, of_customers = (columns, rows) if are_sites_rows else (rows, columns)
    if of_sites.keys() - {"capacity"} != {"fixed cost"} or of_customers.keys() != {"demand"}:
        raise table.error(
            header,
            "the table needs columns headed 'fixed cost' and 'capacity' and a row named 'demand', "
            "or the other way round, with names in its first row and column",
        )
    if not across or not down:
        raise table.error(header, "the table needs at least one site and one customer")
    mark = decimal or table.decimal_mark(cell for row in body for cell in row.cells[1:])

    def block(own_rows: list[int], own_columns: list[int], role: str | None = None) -> Floats:
        places = [1 + column for column in own_columns]
        values = np.array([table.numbers(body[row], places, mark) for row in own_rows])
        for row in np.flatnonzero((values < 0).any(axis=1)) if role else ():
            raise table.error(body[own_rows[row]], f"a {role} is negative")
        return values

    given = {role: block(down, [place], role).ravel() for role, place in columns.items()}
    given |= {role: block([place], across, role).ravel() for role, place in rows.items()}
    costs = block(down, across) if are_sites_rows else block(down, across).T
    demands = given["demand"]
    return Numbers(
        given["fixed cost"], given.get("capacity"), demands, costs * demands if per_unit else costs
    )


def _role(label: str) -> str | None:
    return role_of(label, _ROLES)


def _places(table: Table, labels: list[tuple[Row, str]]) -> tuple[dict[str, int], list[int]]:
    """Of the labels that have a role, and of the others, which are names."""
    roles: dict[str, int] = {}
    names = []
    for place, (row, label) in enumerate(labels):
        role = _role(label)
        if is_total(label):
            raise table.error(row, f"'{label}' looks like a sum. Remove it, or rename it")
        if role in roles:
            raise table.error(row, f"'{label}' gives the {role} a second time")
        if role:
            roles[role] = place
        else:
            names.append(place)
    return roles, names
