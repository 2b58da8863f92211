import re

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.scp import ScpInstance
from boundbench.runners import solve

TRIPLES = [[0, 1, 2], [0, 3, 4], [1, 3, 4], [2, 3, 4]]


def _load(tmp_path, text, **options):
    (tmp_path / "file").write_text(text)
    return load_instance(tmp_path / "file", "scp", **options).instance


@pytest.mark.parametrize(
    "text",
    [
        "4 5\n1 1 1 1 1\n3 1 2 3\n3 1 4 5\n3 2 4 5\n4 5 4 3 3",
        "4 5\n1 2 2 1\n1 2 1 3\n1 2 1 4\n1 3 2 3 4\n1 3 4 3 2",
        "5 4\n1 2 3\n1 4 5\n2 4 5\n3 4 5",
    ],
)
def test_the_three_formats_are_told_apart(tmp_path, text):
    assert _load(tmp_path, text).fingerprint() == ScpInstance(np.ones(5), TRIPLES).fingerprint()


def test_numbers_that_fit_two_formats_need_a_choice(tmp_path):
    text = "2 2  1 1  1 2  1 2"
    with pytest.raises(InputError, match="format=rows or format=columns"):
        _load(tmp_path, text)
    assert _load(tmp_path, text, format="columns").costs.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 3\n7 8 9\n2 1 2\n2 3 4", "line 4: '4' is more than 3 (in the columns of row 2)"),
        ("2 3\n7 8 9\n2 1 2\n2 3", "the file ends too early"),
        ("2 3\n7 8 9\n2 1 2\n1 3 3 3", "2 more number(s)"),
        ("2 3\n7 8 x\n2 1 2\n1 3", "line 2: 'x' is not a finite number"),
        ("2 3\n7 8 9\n2 1 2\n1.5 3", "not a whole number (in the count of row 2)"),
        ("90000000 1 7 1 1", "90000000 rows"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _load(tmp_path, text)


def test_the_check():
    instance = ScpInstance([1, 2, 3.5, 4, 5], TRIPLES)
    assert instance.evaluate([3, 2]) == 7.5
    with pytest.raises(InvalidSolutionError, match="row 4"):
        instance.evaluate([0, 1])
    with pytest.raises(InvalidSolutionError, match="twice"):
        instance.evaluate([2, 3, 3])


def test_an_uncovered_row_is_infeasible_by_number(tmp_path):
    result = solve(_load(tmp_path, "3 2  7 8  1 1  0  2 1 2"), "highs")
    assert result.status == "infeasible"
    assert "no column covers row 2" in result.message


def test_the_generators_classes():
    recipe = {"rows": 50, "columns": 500, "density": 0.2}
    for kind, extra in (("size", 0), ("size_plus", 3)):
        instance = generate_instances("scp", recipe | {"type": kind})[0].instance
        assert (instance.costs == np.bincount(instance.row_columns) + extra).all()
        assert instance.row_columns.size == pytest.approx(5000, rel=0.05)
    banded = generate_instances("scp", recipe | {"type": "banded"})[0].instance
    rows = banded.mip_model().matrix[:, [7]].nonzero()[0]
    assert np.ptp(rows) == rows.size - 1


def test_a_hitting_set_is_a_cover_of_the_sets_by_the_vertices(tmp_path):
    (tmp_path / "small.hgr").write_text("c three sets\np hs 5 3\n2 1\nc between\n2 3 4\n4\n")
    named = load_instance(tmp_path / "small.hgr", "scp")
    assert named.name == "small"
    assert named.fingerprint == ScpInstance([1] * 5, [[0, 1], [1, 2, 3], [3]]).fingerprint()
