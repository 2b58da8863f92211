"""Diversity management and p-median: files, checks and generators."""

import re

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.odmp import OdmpInstance
from boundbench.problems.odmp.brute_force import solved_case
from boundbench.problems.odmp.order import replacements

OPTIONS = [[0, 0, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]]
CARS = OdmpInstance([100, 135.5, 160, 190], [900, 400, 0, 50], OPTIONS, 2)
ROWS = "base,100,900,0,0,0\ncomfort,135.5,400,1,0,1\nsummer,160,0,0,1,1\nfull,190,50,1,1,1\n"


def _load(tmp_path, text, problem="odmp", **options):
    (tmp_path / "cars.csv").write_text(text)
    return load_instance(tmp_path / "cars.csv", problem, **options)


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "a,b,c,Annual demand,Cost per unit\n0,0,0,900,100\n1,0,1,400,135.5\n0,1,1,0,160\n1,1,1,50,190",
        "Range of 2027\n\nModel,Unit cost (EUR),DEMAND,a,b,c\n" + ROWS,
        "Nom;Coût;Demande;1;2;3\n" + ROWS.replace(",", ";").replace(".", ","),
        "name,cost,demand,options\na,100,900,000\nb,135.5,400,101\nc,160,0,011\nd,190,50,111",
        "name,cost,demand,options\na,100,900,0\nb,135.5,400,101\nc,160,0,11\nd,190,50,111",
        "a,demand,b,c,price\n,900,,,100\nx,400,,x,135.5\n,0,X,x,160\nx,50,x,x,190".replace(
            "a,demand", "id,a,demand"
        ).replace("\n", "\nm,"),
        "cost,demand,a,b,c\n100,900,FALSE,no,0\n135.5,400,TRUE,no,1\n160,0,FALSE,yes,1\n190,50,TRUE,yes,1",
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, text):
    assert _load(tmp_path, text, k=2).fingerprint == CARS.fingerprint()


def test_k_comes_from_the_file_or_the_option_and_names_the_instance(tmp_path):
    assert _load(tmp_path, "k,3,,,,\n" + ROWS).instance.k == 3
    named = _load(tmp_path, "# k = 3\n" + ROWS, k=2)
    assert (named.instance.k, named.name, named.file) == (2, "cars-k2", None)
    with pytest.raises(InputError, match="k=5"):
        _load(tmp_path, ROWS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("190", "150", "'summer' (line 3) costs 160, but 'full' (line 4) has all its options"),
        ("160,0,0,1,1", "160,0,1,0,1", "'summer' (line 3) costs 160, but 'comfort' (line 2)"),
        ("400", "-4", "demand of 'comfort' (line 2) is negative"),
        ("400", "many", "line 2: 'many' is not a finite number (in column 3)"),
        ("50,1,1,1", "50,1,2,1", "line 4: an option must be 0 or 1, not '2' (in column 5)"),
        ("50,1,1,1", "50,1,,1", "line 4: an option must be 0 or 1"),
        ("full", "Total", "looks like a sum"),
        (ROWS, "a,1,1,001\nb,2,1,11", "line 2: 2 options, where another row has 3"),
        (ROWS, "a,1,1,1.1E+11\nb,2,1,11", "format the column as text"),
        ("summer", "# summer", "line 3: this row looks commented out"),
        (
            ROWS,
            "name,cost,radio,roof\na,1,0,0\nb,2,1,1",
            "head one column 'cost' and another 'demand'",
        ),
        (ROWS, f"a,1,1,0{'1' * 15}{'0' * 9}\nb,2,1,{'1' * 15}{'0' * 10}", "cut to 15 digits"),
        (ROWS, "a,1,1,1", "k must be a whole number from 1 to the 1"),
    ],
)
def test_refusals_name_the_row(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _load(tmp_path, ROWS.replace(old, new), k=2)


def test_the_check():
    assert CARS.evaluate([0, 3]) == 400 * 54.5
    for solution, cause in (
        ([0, 1], "can replace configuration 3"),
        ([3], "not 2"),
        ([3, 3], "twice"),
    ):
        with pytest.raises(InvalidSolutionError, match=cause):
            CARS.evaluate(solution)


def test_too_small_a_k_has_a_reason_exactly_when_it_is_infeasible():
    for seed in range(400):
        instance, optimum = solved_case(seed)
        assert (instance.why_infeasible() is None) == (optimum is not None), seed
    # Any two of the demanded ones share a replacement, but none serves all three.
    triangle = OdmpInstance([1] * 3 + [2] * 3, [1] * 3 + [0] * 3, [*np.eye(3), *(1 - np.eye(3))], 1)
    assert "takes 2 configurations" in triangle.why_infeasible()


@pytest.mark.parametrize(("models", "arcs"), [(535, 21_003), (1284, 88_542), (5535, 666_639)])
def test_generated_instances_have_the_papers_shape(models, arcs):
    instance = generate_instances("odmp", {"models": models})[0].instance
    assert replacements(instance.masks, instance.masks)[0].size - models == pytest.approx(
        arcs, rel=0.1
    )
    assert 0.1 < (instance.demands == 0).mean() < 0.3


def test_of_repeated_edges_the_last_counts(tmp_path):
    instance = _load(tmp_path, "4 5 2\n1 2 3\n2 3 0\n3 4 7\n2 1 9\n1 4 30", "pmedian").instance
    assert instance.distances[0].tolist() == [0, 9, 9, 16]
    assert instance.evaluate([0, 2]) == 7
    with pytest.raises(InvalidSolutionError, match="not 2"):
        instance.evaluate([0, 1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 1 1\n1 2 5", "no path leads from vertex 1 to vertex 3"),
        ("2 1 1\n1 3 5", "line 2: 3 is no vertex"),
        ("2 1 3\n1 2 5", "p must be"),
        ("2 1 1\n1 2 -5", "less than 0"),
        ("2000000 1 1\n1 2 5", "more than 10000"),
    ],
)
def test_graph_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        _load(tmp_path, text, "pmedian")
