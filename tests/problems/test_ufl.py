import re

import pytest

from boundbench.problems import (
    InputError,
    InvalidSolutionError,
    generate_instances,
    load_instance,
    load_instances,
)
from boundbench.problems.ufl import UflInstance
from boundbench.problems.ufl.brute_force import optimum

TINY = UflInstance([1500, 0], [[1.5, 2, 30], [4, 5, 6]])
SIMPLE = "FILE: my name.txt\n2 3 0\n1 1500 1.5 2 30\n2 0 4 5 6\n"
ORLIB = " 2 3\n capacity 1500.\n capacity 0.\n 9\n 1.5 4\n 9\n 2 5\n 9\n 30 6\n"
CSV = "site,fixed,x,y,z\nOslo,1500,1.5,2,30\nBergen,0,4,5,6\n"


def _load(tmp_path, text, **options):
    (tmp_path / "file").write_text(text)
    return load_instance(tmp_path / "file", "ufl", **options).instance


def test_the_check():
    assert (TINY.evaluate([1]), TINY.evaluate([1, 0])) == (15, 1509.5)
    for solution, message in (
        ([], "no facility is open"),
        ([1, 1], "twice"),
        ([2], "no facility from"),
    ):
        with pytest.raises(InvalidSolutionError, match=message):
            TINY.evaluate(solution)


@pytest.mark.parametrize(
    "text",
    [
        *(text for form in (SIMPLE, ORLIB) for text in (form, form.replace(" ", "\t"))),
        SIMPLE.split("\n", 1)[1],
        " ".join(SIMPLE.replace("my name", "name").split()),
        "\n".join(ORLIB.split()),
        CSV,
        CSV.replace(",", "\t"),
        CSV.replace(",", ";"),
        CSV.replace(",", ";").replace("1.5", "1,5"),
        CSV.replace(",", ";").replace("1.5", "1,5").replace("1500", "1.500,00"),
        CSV.replace(",", ";").replace("1.5", "1,5").replace("1500", "1\u00a0500"),
        CSV.replace("1.5", '"1,5"'),
        CSV.replace("1500", '"1,500"').replace("Oslo", '"Oslo; Norway"'),
        "sep=|\n" + CSV.replace(",", "|"),
        "Costs for 2026,,,,\n,,,,\n" + CSV.replace("\n", ",\n\n"),
        CSV.split("\n", 1)[1],
        "1500,1.5,2,30\n0,4,5,6",
        "1500;1,5;2;30\n0;4;5;6",
        "Fixed cost,1,2,3\n1500,1.5,2,30\n0,4,5,6",
        "ID,f,1,2,3\n1,1500,1.5,2,30\n2,0,4,5,6",
        ",0,1,2,3\n0,1500,1.5,2,30\n1,0,4,5,6",
        "name,x,y,z,FIXED_COST\nA,1.5,2,30,1500\nB,4,5,6,0",
        "customer,A,B\nfixed cost,1500,0\nx,1.5,4\ny,2,5\nz,30,6",
    ],
    ids=lambda text: repr(text[:25]),
)
def test_every_format_and_layout_gives_the_same_instance(tmp_path, text):
    assert _load(tmp_path, text).fingerprint() == TINY.fingerprint()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SIMPLE.replace("\n2 0", "\n3 0"), "line 4: expected the facility number 2"),
        (SIMPLE[:-3], "ends too early"),
        (ORLIB + "7", "line 10: 1 more number"),
        (ORLIB.replace("30", "1e200"), "larger than"),
        (CSV.replace("30", "3O"), "line 2: '3O' is not a finite number (in column 5)"),
        (CSV.replace(",6", ""), "line 3: the cell is empty"),
        (CSV.replace("1.5", "1,5"), "line 2: 6 cells, where most rows have 5"),
        ("A,1500,1.5,2x,30\nB,0,4,5,6", "line 1: '2x'"),
        ("1,1500,1.5,2,30\n2,0,4,5,6", "Set names=true or names=false"),
        ("0,1,2,3\n1500,1.5,2,30", "Set header=true or header=false"),
        ("A;1.500;2\nB;7;3", "Set decimal=point or decimal=comma"),
        (CSV + "Total,1500,5.5,7,36", "line 4: 'Total' looks like a sum"),
        ("site,fixed,x\n", "no facility"),
        ("A,1500\nB,0\n", "at least one customer"),
    ],
    ids=lambda value: repr(value[-14:]),
)
def test_a_wrong_or_ambiguous_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _load(tmp_path, text)


def test_options_settle_what_is_ambiguous(tmp_path):
    assert _load(tmp_path, "1,9,3\n2,8,4", names=True).fixed_costs.tolist() == [9, 8]
    assert _load(tmp_path, "1,9,3\n2,8,4", names=False).fixed_costs.tolist() == [1, 2]
    assert _load(tmp_path, "A;1.500;2\nB;7;3", decimal="comma").fixed_costs.tolist() == [1500, 7]


def test_solution_files_in_a_folder_are_not_instances(tmp_path):
    for name, text in (("B1.1", SIMPLE), ("B1.1.opt", "0 0 1 15"), ("B1.1.bub", "0")):
        (tmp_path / name).write_text(text)
    assert [named.name for named in load_instances(tmp_path, "ufl")] == ["B1.1"]


def test_generators_follow_their_definitions():
    def generated(kind, **more):
        recipe = {"type": kind, "facilities": 200, "customers": 200, **more}
        return generate_instances("ufl", recipe)[0].instance

    kg = generated("kg_c", symmetric=True)
    assert (kg.costs.min(), kg.costs.max(), (kg.costs == kg.costs.T).all()) == (1000, 2000, True)
    assert 10_000 <= kg.fixed_costs.min() < kg.fixed_costs.max() <= 20_000
    distances = generated("euclidean").costs
    assert (distances <= distances[:, :1] + distances[:1] + 1).all()
    assert 4900 < generated("uniform").costs.mean() < 5100
    assert set((generated("gap").costs < 5).sum(axis=0)) == {10}


@pytest.mark.parametrize("gap", [0.1, 0.3, 0.42])
def test_guignards_family_has_the_gap_that_is_asked_for(gap):
    recipe = {"type": "guignard", "facilities": 8, "customers": 300, "duality_gap": gap}
    instance = generate_instances("ufl", recipe)[0].instance
    barred, fixed = instance.costs > 1, instance.fixed_costs[0]
    assert (barred.sum(axis=0) == 1).all()
    assert barred.any(axis=1).all()
    assert optimum(instance) == 300 + 2 * fixed
    assert 1 - (300 + fixed * 8 / 7) / optimum(instance) == pytest.approx(gap, abs=1e-3)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ({"facilities": 2}, "3 or more facilities"),
        ({"customers": 19}, "no fewer customers"),
        ({"symmetric": True}, "cannot be symmetric"),
        ({"facilities": 3, "duality_gap": 0.25}, "must be below 0.25"),
        ({"type": "gap", "duality_gap": 0.1}, "only to type=guignard"),
    ],
)
def test_an_impossible_gap_family_is_refused(recipe, message):
    with pytest.raises(InputError, match=message):
        generate_instances("ufl", {"type": "guignard"} | recipe)
