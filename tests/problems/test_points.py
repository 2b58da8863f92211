"""Files of points, for `pmedian` and `ufl`."""

import math

import numpy as np
import pytest

from boundbench.problems import InputError, load_instance
from tests.support import DATA, Inline, needs_data

TOWNS = "name,x,y,weight,fixed cost\na,0,0,1,9\nb,1.5,2,2,4\nc,10,0,3,50\n"


def _tsplib(points, kind="EUC_2D"):
    lines = "".join(f"{k} {' '.join(map(str, point))}\n" for k, point in enumerate(points, 1))
    return f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"


TSP = _tsplib([(0, 0), (1.5, 2), (10, 0)])


@pytest.fixture
def load(tmp_path):
    def load(text, problem="pmedian", **options):
        (tmp_path / "f.tsp").write_text(text)
        return load_instance(tmp_path / "f.tsp", problem, **options)

    return load


@pytest.mark.parametrize(
    ("rounding", "rounded"),
    [(None, math.floor), ("nearest", lambda d: math.floor(d + 0.5)), ("none", float)],
)
@pytest.mark.parametrize(
    ("kind", "norm"), [("EUC_2D", 2), ("EUC_3D", 2), ("MAN_2D", 1), ("MAX_3D", np.inf)]
)
def test_distances_follow_their_definition(load, monkeypatch, kind, norm, rounding, rounded):
    monkeypatch.setattr("boundbench.problems.reading.points._BLOCK", 100)
    points = np.random.default_rng(0).integers(-99, 99, (23, int(kind[-2]))) / 4
    instance = load(_tsplib(points, kind), p=2, rounding=rounding).instance
    expected = [[rounded(np.linalg.norm(a - b, norm)) for b in points] for a in points]
    assert instance.distances == pytest.approx(np.array(expected))


def test_degrees_give_kilometres_of_great_circle(load):
    text = "Lng,City,Lat (°)\n179.5,a,0\n-179.5,b,0\n7,pole,90\n-0.5,far,0\n0,c,60\n180,d,60\n"
    instance = load(text, p=1).instance
    degrees = instance.distances / 111.19508
    assert [*degrees[0, :4], degrees[4, 5]] == pytest.approx([0, 1, 90, 180, 60])
    assert instance.points.names[:3] == ("a", "b", "pole")


def test_the_customers_weight_multiplies_the_rounded_distance(load):
    instance = load(TOWNS, "ufl", rounding="nearest").instance
    assert instance.costs.tolist() == [[0, 6, 30], [3, 0, 27], [10, 18, 0]]
    assert Inline("highs", instance).primal == 4 + 3 + 27
    assert load(TOWNS, "ufl", fixed_cost=7).instance.fixed_costs.tolist() == [7, 7, 7]


def test_each_option_makes_an_instance_with_a_name_of_its_own(load):
    loaded = [
        *(load(TSP, p=1, rounding=each) for each in (None, "nearest", "none")),
        load(TSP, p=2),
        *(load(TSP, "ufl", fixed_cost=each) for each in (3000, 0.5)),
    ]
    assert [named.name for named in loaded] == [
        *("f-p1-floor", "f-p1-nearest", "f-p1-unrounded", "f-p2-floor"),
        *("f-f3000-floor", "f-f0.5-floor"),
    ]
    assert len({named.fingerprint for named in loaded}) == len(loaded)


def test_the_fingerprint_is_that_of_the_points_in_either_format_for_ever(load):
    table = load("y,x\n0,0\n2,1.5\n0,10\n", p=1, rounding="floor")
    assert table.fingerprint == load(TSP, p=1).fingerprint == "a9effdebf3599db53ee6b1a4"
    assert load(TOWNS, "ufl").fingerprint == "b2690b6c8ad6e085953d1725"


def test_a_format_says_what_doubtful_columns_are(load):
    assert (
        load("site,fixed cost,w,x,y\na,5,1,2,3\n", "ufl", format="csv").instance.num_customers == 3
    )
    assert load("x,y,height\n0,0,5\n3,4,9\n", p=1, format="points").instance.evaluate([0]) == 5


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TSP, {"p": None}, "Set p="),
        (TSP, {"p": 4}, "from 1 to 3"),
        (TSP, {"problem": "ufl"}, "Set fixed_cost="),
        (TSP.replace("EUC_2D", "GEO"), {}, "line 2: EDGE_WEIGHT_TYPE GEO is not supported"),
        (TSP.replace("EOF", "DEMAND_SECTION\n1 5"), {}, "line 7: DEMAND_SECTION"),
        (TSP.replace(": 3", ": 4"), {}, "ends too early"),
        (TSP.replace(": 3", ": 2"), {}, "line 6: 3 more"),
        (TSP.replace("3 10", "2 10"), {}, "line 6: expected the point number 3"),
        (
            "x,y\n" + "1,2\n" * 10_001,
            {"problem": "ufl", "fixed_cost": 1},
            "10,001 points are more than the limit",
        ),
        ("lat,lon\n10,20\n120,30\n", {}, "line 3: the latitude 120"),
        ("x,y,lat,lon\n1,2,3,4\n", {}, "keep one pair"),
        ("x,y,pupils\n1,2,3\n", {}, "'pupils'"),
        ("x,y,weight,demand\n1,2,3,4\n", {}, "both 'weight' and 'demand'"),
        (TOWNS.replace(",2,4", ",-2,4"), {}, "line 3: the weight -2"),
        (TOWNS.replace(",2,4", ",,4"), {}, "line 3: the cell is empty"),
        (TOWNS + "Total,11.5,2,6,63\n", {}, "line 5: a row of totals"),
        ("2 1 1\n1 2 3.5\n", {"rounding": "floor"}, "rounding applies only"),
        ("1 1\n0 5\n1 2\n", {"problem": "ufl", "fixed_cost": 3}, "fixed_cost applies only"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_their_cause(load, text, options, cause):
    with pytest.raises(InputError, match=cause):
        load(text, **(options if "problem" in options else {"p": 1} | options))


@needs_data
def test_a_solution_of_fl1400_has_the_published_optimum_when_rounded_down():
    path = DATA / "pmedian" / "tsplib" / "fl1400.tsp"
    named = load_instance(path, "pmedian", p=10)
    sites = [180, 225, 251, 314, 532, 756, 977, 1225, 1358, 1361]
    assert named.instance.evaluate(sites) == named.reference.value == 100601
    assert load_instance(path, "pmedian", p=10, rounding="nearest").reference is None
