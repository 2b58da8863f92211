"""Excel workbooks, wherever a table is read."""

import openpyxl
import pytest

from boundbench.problems import InputError, load_instance
from boundbench.runners import load_results

SITES = [
    ["site", "fixed cost", "north", "south"],
    ["Tromsø", 1500, 1.234, 20],
    ["Bergen", 900, 40, 55],
]


def _saved(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_an_instance_with_a_title_and_a_sheet_of_notes(tmp_path):
    path = _saved(
        tmp_path / "sites.xlsx", about=[["From the planners"]], costs=[["Depots"], [], *SITES]
    )
    named = load_instance(path, "ufl")
    assert named.instance.costs.tolist() == [[1.234, 20], [40, 55]]


def test_results_with_blank_cells_at_the_end(tmp_path):
    path = _saved(tmp_path / "r.xlsx", one=[["instance", "x", "y"], ["p", 1.5, 3], ["q", 2, None]])
    assert [r.status for r in load_results(path).results] == ["optimal"] * 3 + ["unknown"]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"old": SITES, "new": SITES}, "it has the sheets old, new"),
        ({"a": [*SITES, ["Oslo", "=B2+1", 1, 2]]}, "the formula in B4 has no value"),
        ({"a": [*SITES, ["Oslo", "many", 1, 2]]}, "line 4: 'many'"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        load_instance(_saved(tmp_path / "s.xlsx", **sheets), "ufl")


def test_a_damaged_workbook(tmp_path):
    path = _saved(tmp_path / "s.xlsx", a=SITES)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        load_instance(path, "ufl")
