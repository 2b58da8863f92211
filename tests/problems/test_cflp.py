"""Capacitated location: its check against other methods, and its files."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from boundbench.problems import InputError, InvalidSolutionError, load_instance, load_instances
from boundbench.problems.cflp import FAMILY, CflpInstance
from boundbench.problems.cflp.brute_force import optimum, small
from boundbench.problems.cflp.grains import in_grains
from boundbench.runners import generate_files
from tests.support import DATA, THOROUGHNESS, needs_data

COSTS = [[4, 6, 10, 3, 9], [8, 2, 15, 1, 3], [12, 4, 5, 2, 6]]
EXAMPLE = CflpInstance([100, 80, 90], [9, 7, 8], [4, 2, 5, 1, 3], COSTS)
MATRIX = "4 6 10 3 9\n8 2 15 1 3\n12 4 5 2 6\n"
FILES = {
    "orlib": "3 5\n9 100\n7 80\n8 90\n4\n4 8 12\n2\n6 2 4\n5\n10 15 5\n1\n3 1 2\n3\n9 3 6\n",
    "holmberg": f"3 5\n9 100\n7 80\n8 90\n4. 2. 5. 1. 3.\n{MATRIX}\0\0\0",
    "avella_boccia": "3 5\n\n4 2 5 1 3\n\n9 7 8\n\n100 80 90\n\n1 3 2 3 3\n2 1 3 1 1\n3 2 1 2 2\n",
    "diaz_fernandez": "5 3\n4 8 12\n6 2 4\n10 15 5\n3 1 2\n9 3 6\n4 2 5 1 3\n100 80 90\n9 7 8\n\x1a",
    "klose_goertz": "[CFLP-PROBLEMFILE]\n\n[DEPOTS]\ncapacity fixcost varcost x y name\n9 100 0 1 1 A\n"
    "7 80 0 2 2 B\n8 90 0 3 3 C\n[CUSTOMERS]\ndemand x y name\n4 0 0 a\n2 0 0 b\n5 0 0 c\n1 0 0 d\n"
    f"3 0 0 e\n[COSTMATRIX]\nc= d\n[MATRIX]\nDim 3 5\n{MATRIX}",
    "csv": "site,Fixed cost (kr),capacity,a,b,c,d,e\nA,100,9,4,6,10,3,9\nB,80,7,8,2,15,1,3\n"
    "C,90,8,12,4,5,2,6\ndemand,,,4,2,5,1,3\n",
}


def _read(tmp_path, text, **options):
    (tmp_path / "file").write_text(text)
    return load_instance(tmp_path / "file", "cflp", **options)


@pytest.mark.parametrize("ban", [50, 1e6, 1e12])
def test_the_value_of_open_sites_is_that_of_assigning_each_unit_of_demand(ban):
    for seed in range(30 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        sites, customers = rng.integers(1, 9), rng.integers(1, 15)
        demands = rng.integers(1, 6, customers)
        capacities = rng.multinomial(demands.sum() + seed % 4, np.ones(sites) / sites)
        costs = np.where(rng.random((sites, customers)) < 0.2, ban, rng.random((sites, customers)))
        units = np.repeat(np.repeat(costs / demands, capacities, axis=0), demands, axis=1)
        expected = units[linear_sum_assignment(units)].sum() + sites
        instance = CflpInstance(np.ones(sites), capacities / 10, demands / 10, costs)
        assert instance.evaluate(range(sites)) == pytest.approx(expected, rel=1e-11), seed


def test_the_single_source_brute_force_agrees_with_trying_every_assignment():
    cases = [small(seed) for seed in range(1, 200, 2)]
    cases = [each for each in cases if each.num_sites**each.num_customers <= 300]
    assert len(cases) > 20
    for instance in cases:
        values = []
        for site_of in product(range(instance.num_sites), repeat=instance.num_customers):
            try:
                values.append(instance.evaluate(site_of))
            except InvalidSolutionError:
                continue
        assert optimum(instance) == pytest.approx(min(values, default=None))


@pytest.mark.parametrize("part", [0.1, 1 / 3, np.pi, 1e15 / 7])
def test_demands_that_just_fill_a_site_fit_and_a_millionth_more_does_not(part):
    for sourcing, solution in (("multi", [0]), ("single", [0, 0, 0])):
        full = CflpInstance([1, 1], [3 * part, 1e30], [part] * 3, np.ones((2, 3)), sourcing)
        assert full.evaluate(solution) == 4
        over = CflpInstance([1, 1], [3 * part * 0.999999, 1e30], [part] * 3, full.costs, sourcing)
        with pytest.raises(InvalidSolutionError, match="capacity"):
            over.evaluate(solution)


def test_decimal_amounts_become_the_smallest_whole_numbers():
    demands, capacities = in_grains(np.array([0.5, 1.25, 0]), np.array([1.5, 99.0]))
    assert (demands.tolist(), capacities.tolist()) == ([2, 5, 0], [6, 7])


def test_a_solution_s_columns_satisfy_the_model_at_its_value():
    for sourcing, solution in (("multi", [0, 1]), ("single", [0, 1, 0, 1, 1])):
        instance = CflpInstance(*EXAMPLE.content()[:4], sourcing)
        model, columns = instance.mip_model(), instance.columns_from_solution(solution)
        rows = model.matrix @ columns
        assert ((rows >= model.row_lower - 1e-9) & (rows <= model.row_upper + 1e-9)).all()
        assert model.costs @ columns == pytest.approx(instance.evaluate(solution)) == 200
        assert instance.solution_from_columns(columns).tolist() == solution


def test_too_little_capacity_is_infeasible_with_the_reason(tmp_path):
    short = _read(tmp_path, FILES["orlib"], capacity=3.5).instance
    assert (
        short.why_infeasible() == "all sites together have a capacity of 10.5, but the demand is 15"
    )
    assert _read(tmp_path, FILES["orlib"], capacity=5).instance.why_infeasible() is None
    single = _read(tmp_path, FILES["orlib"], capacity=5, sourcing="single")
    assert (single.name, single.instance.why_infeasible()) == ("file-5-single", None)
    lumpy = CflpInstance([1, 1], [4, 4], [1, 5], np.ones((2, 2)), "single")
    assert "customer 1 has a demand of 5" in lumpy.why_infeasible()


@pytest.mark.parametrize("form", FAMILY.formats)
def test_each_format_is_told_from_its_content(form, tmp_path):
    assert _read(tmp_path, FILES[form]).fingerprint == EXAMPLE.fingerprint()
    assert _read(tmp_path, FILES[form], format=form).fingerprint == EXAMPLE.fingerprint()


@pytest.mark.parametrize("form", ["orlib", "holmberg", "avella_boccia"])
@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 6, 8, 11, 100])
def test_a_file_that_is_wrapped_anew_is_read_rightly_or_asks_for_its_format(form, width, tmp_path):
    tokens = FILES[form].rstrip("\0").split()
    lines = [tokens[:2], *(tokens[k : k + width] for k in range(2, len(tokens), width))]
    text = "\n".join(map(" ".join, lines)) + "\n"
    with pytest.raises(InputError, match=f"more than one format.*format={form}"):
        _read(tmp_path, text)
    assert _read(tmp_path, text, format=form).fingerprint == EXAMPLE.fingerprint()


def test_a_table_may_be_turned_and_have_costs_for_one_unit(tmp_path):
    text = "customer;A;B;C;demand\na;1;2;3;4\nb;3;1;2;2\nc;2;3;1;5\nd;3;1;2;1\ne;3;1;2;3\n"
    text += "capacity;9;7;8;\nfixed cost;100;80;90,0;\n"
    assert _read(tmp_path, text, per_unit=True).fingerprint == EXAMPLE.fingerprint()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILES["csv"].replace("demand,,,4,2,5,1,3\n", ""), "a row named 'demand'"),
        (FILES["csv"].replace("B,80,7", "B,80,-7"), "line 3: a capacity is negative"),
        (FILES["csv"].replace("C,90", "Total,90"), "line 4: 'Total' looks like a sum"),
        (FILES["csv"].replace("15", ""), "line 3: the cell is empty"),
        (FILES["csv"] + "\0\0", "not a text file"),
        (FILES["orlib"].replace("3 5", "5 3"), "Mend the header"),
        (FILES["klose_goertz"].replace("capacity fixcost", "fixcost capacity"), "must begin with"),
        (
            "2 4\n9 1\n9 2\n1 20 30 2\n40 50 3 60\n70 4 80 90\n",
            "format=orlib or format=holmberg",
        ),
        (FILES["orlib"][:-3], "ends too early"),
        (FILES["orlib"].replace("9 100", "capacity 100"), "every capacity, or for none"),
        ("2 1\ncapacity 5\ncapacity 6\n1\n2 3\n", "Set capacity="),
        (FILES["klose_goertz"].replace("80 0", "80 2"), "varcost"),
        (FILES["klose_goertz"].replace("1 0 0 d\n", ""), "lists 3 depots and 4 customers"),
        (FILES["klose_goertz"].replace("7 80", "7 x"), "line 6: 'x' is not a finite number"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        _read(tmp_path, text)


def test_a_generated_file_remembers_its_sourcing(tmp_path):
    (file,) = generate_files("cflp", {"sourcing": "single"}, folder=tmp_path)
    assert load_instance(file, "cflp").instance.sourcing == "single"
    with pytest.raises(InputError, match="title says single"):
        load_instance(file, "cflp", sourcing="multi")
    (file,) = generate_files("cflp", {"sites": 1}, folder=tmp_path)
    assert load_instance(file, "cflp").instance.num_sites == 1


@needs_data
def test_every_public_file_is_read_as_it_comes():
    for folder in (DATA / "cflp").iterdir():
        options = {"capacity": 8000} if folder.name == "orlib" else {}
        loaded = load_instances(folder, "cflp", **options)
        assert len(loaded) == len(list(folder.iterdir())) - (folder.name == "orlib")
        assert not any(named.instance.why_infeasible() for named in loaded if options == {})


@pytest.mark.parametrize("form", ["orlib", "holmberg", "avella_boccia", "diaz_fernandez"])
@pytest.mark.parametrize("between", ["\n", " \r\n\r\n "])
def test_each_size_may_have_a_line_of_its_own(form, between, tmp_path):
    expected = _read(tmp_path, FILES[form]).fingerprint
    assert _read(tmp_path, between.join(FILES[form].split(maxsplit=1))).fingerprint == expected


def test_formats_whose_lines_break_alike_are_not_guessed(tmp_path):
    with pytest.raises(InputError, match="format=orlib or format=holmberg"):
        _read(tmp_path, "2 3\n9 1\n9 2\n1 2 3\n4 5 6\n7 8 9\n")
    orlib = _read(tmp_path, "2 3\n9 1\n9 2\n1\n2 3\n4\n5 6\n7\n8 9\n")
    assert orlib.instance.demands.tolist() == [1, 4, 7]
