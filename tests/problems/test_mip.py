import gzip
import re

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, load_instance, load_instances
from boundbench.problems.mip.knapsacks import knapsack
from tests.support import Inline

MPS = """NAME small
OBJSENSE
    MAX
ROWS
 N gain
 L room
 E link
COLUMNS
    M 'MARKER' 'INTORG'
    x gain 3 room 2
    x link 1
    M 'MARKER' 'INTEND'
    y gain 1.5 room 1
    y link -1
RHS
    rhs room 10 gain -4
RANGES
    range link 1
BOUNDS
 UP bound x 9
ENDATA
what follows is ignored
"""
LP = "Maximize\n gain: 3 x + 1.5 y + 4\nSubject To\n 2 x + y <= 10\n x - y >= 0\nGeneral\n x\nEnd\n"


def _load(tmp_path, text, **options):
    (tmp_path / "model").write_bytes(gzip.compress(text.encode()))
    return load_instance(tmp_path / "model", "mip", **options)


@pytest.mark.parametrize(("text", "optimum"), [(MPS, 17.5), (LP, 19)], ids=["mps", "lp"])
def test_models_are_read_with_sense_offset_and_ranges(tmp_path, text, optimum):
    assert Inline("highs", _load(tmp_path, text).instance).primal == pytest.approx(optimum)


@pytest.mark.parametrize(
    "text",
    [
        *(
            MPS.replace("OBJSENSE\n    MAX", sense)
            for sense in ("OBJSENSE MAXIMIZE", "OBJSENS\n MAX", "*SENSE:Maximize")
        ),
        MPS.replace("OBJSENSE\n    MAX", "OBJNAME gain").replace("RANGES", "OBJSENSE MAX\nRANGES"),
        MPS.replace("x link 1", "x link 1 $ a note"),
    ],
    ids=range(5),
)
def test_dialects_of_mps(tmp_path, text):
    assert _load(tmp_path, text).instance.objective.sense == "max"
    assert _load(tmp_path, text).fingerprint == _load(tmp_path, MPS).fingerprint


def test_comments_and_repeated_terms_of_an_lp_file(tmp_path):
    text = LP.replace("\n x\n", "\n x \\unused y\n\\ the end " + "\\" * 60 + "\n").replace(
        "2 x", "x + x"
    )
    assert _load(tmp_path, text).fingerprint == _load(tmp_path, LP).fingerprint


def test_a_tiny_value_does_not_open_a_big_m_row(tmp_path):
    instance = _load(tmp_path, "min\n 100 y + x\nst\n x - 1e7 y <= 0\nbinary\n y\nend").instance
    with pytest.raises(InvalidSolutionError, match="row 'r0'"):
        instance.evaluate([1e-7, 1])
    assert instance.solution_from_columns(np.array([1e-7, 1])).tolist() == [0, 0]


def test_a_ray_is_found_beside_a_large_cost(tmp_path):
    text = "min\n 1e7 s - 0.5 x\nst\n x - y - s <= 1\n x + s >= 3\ngeneral\n x y\nend"
    assert Inline("highs", _load(tmp_path, text).instance).status == "unbounded"


def test_the_check_and_its_tolerances(tmp_path):
    instance = _load(tmp_path, MPS).instance
    assert instance.evaluate([3 + 1e-6, 3]) == 17.5
    assert instance.evaluate([3, 3 + 1e-6]) == pytest.approx(17.5)
    for solution, cause in (
        ([3, 3.00001], "row 'link'"),
        ([2.99999, 2.5], "not whole"),
        ([0, -1e-5], "column 'y'"),
    ):
        with pytest.raises(InvalidSolutionError, match=cause):
            instance.evaluate(solution)
    with pytest.raises(InvalidSolutionError, match="row 0"):
        knapsack([1, 1], [10**12, 1], 10**12).evaluate([1 - 1e-7, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS[:150], "no ENDATA"),
        (MPS.replace("1.5", "1,5"), "line 13: '1,5' is not a number"),
        (MPS.replace("x link", "x lnik"), "lnik"),
        (MPS.replace("x 9", "x nine"), "line 20: 'nine' is not a number"),
        (MPS.replace("UP bound", "SC bound"), "semi-continuous"),
        (MPS.replace("bound x", "bound z"), "line 20: this bound names no column"),
        (MPS.replace("ROWS", "OBJNAME room\nROWS"), "is no N row"),
        (LP[:-5], "no End"),
        (LP.replace("+ 4", "+ [ x^2 ] / 2"), "quadratic"),
        (LP.replace("<= 10", "<="), "line 5: expected a number"),
        ("2 9\n4 5\n6", "the file ends too early"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _load(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "1\n3 1 0\n7 8 9\n4 5 6\n10",
        "1 3\n7 8 9\n10\n4 5 6\n16",
        "3 1 16\n7 8 9\n4 5 6\n10",
        "Some prose, 1 or 2 lines.\n problem A.DAT\n +++++++\n1 3\n7 8 9\n10\n4 5 6\n16",
        "knapPI_1\nn 3\nc 10\nz 16\ntime 0.00\n1,7,4,1\n2,8,5,0\n3,9,6,1\n-----\n",
        "3 10\n7 4\n8 5\n9 6\n1 0 1",
        "3 10\n7 4\n8 5\n9 6",
    ],
)
def test_knapsack_formats(tmp_path, text):
    assert _load(tmp_path, text).fingerprint == knapsack([7, 8, 9], [4, 5, 6], 10).fingerprint()


def test_a_solu_file_beside_the_model_gives_its_reference(tmp_path):
    (tmp_path / "one.mps").write_text(MPS)
    (tmp_path / "all.solu").write_text("=inf= other\n=opt= one 17.5\n")
    (named,) = load_instances(tmp_path, "mip")
    assert (named.name, named.reference.value, named.reference.status) == ("one", 17.5, "optimal")


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ("x - y >= 0", "unbounded"),
        ("x - y >= 0\n z >= 0.2\n z <= 0.8", "infeasible"),
        ("x + y <= 2", "optimal"),
    ],
)
def test_an_unbounded_model_is_reported_as_such(tmp_path, rows, status):
    instance = _load(tmp_path, f"max\n x + y\nst\n {rows}\ngeneral\n x z\nend").instance
    assert np.isinf(instance.mip_model().upper).all()
    assert Inline("highs", instance).status == status
