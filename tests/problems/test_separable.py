"""Separable programs: the file, the check, the model and the generators."""

from itertools import product

import numpy as np
import pytest

from boundbench.problems import (
    InputError,
    InvalidSolutionError,
    generate_instances,
    load_instance,
)
from boundbench.problems.separable import SeparableInstance
from boundbench.problems.separable.brute_force import all_solutions, small
from boundbench.problems.separable.formats import to_text

PUMPS = """variable,value,cost,mass,power
pumps,1,90,4,2.5
pumps,2,35.5,8,4
valves,3,12,2,0
valves,0,60,0,0
limit,,,9,4
"""


def _load(tmp_path, text):
    (tmp_path / "f.csv").write_text(text)
    return load_instance(tmp_path / "f.csv", "separable").instance


def test_a_file_keeps_its_names_and_its_values_are_put_in_order(tmp_path):
    instance = _load(tmp_path, PUMPS)
    assert (instance.variable_names, instance.row_names) == (("pumps", "valves"), ("mass", "power"))
    assert instance.evaluate([2, 0]) == 95.5
    assert to_text(instance).splitlines()[3:] == [
        "valves,0,60,0,0",
        "valves,3,12,2,0",
        "limit,,,9,4",
    ]
    with pytest.raises(InvalidSolutionError, match="'mass' comes to 10, and its limit is 9"):
        instance.evaluate([2, 3])
    with pytest.raises(InvalidSolutionError, match="1 is not a value of 'valves'"):
        instance.evaluate([2, 1])


@pytest.mark.parametrize(
    "text",
    [
        "Spares\n\n" + PUMPS.replace(",", ";").replace(".", ","),
        PUMPS.replace("variable,value,cost", "Name,Value,Cost (EUR)").replace("limit", "At most"),
        PUMPS.replace("valves", "limit"),
        "mass,cost,notes,power,value,variable\n9,,,4,,Limits\n4,90,old,2.5,1,a\n0,60,,0,0,b\n"
        "8,35.5,,4,2,a\n2,12,,0,3,b\n",
    ],
)
def test_other_layouts_give_the_same_instance(text, tmp_path):
    assert _load(tmp_path, text).fingerprint() == _load(tmp_path, PUMPS).fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cost", "profit", "line 1: exactly one column must be headed 'cost'"),
        ("power", "mass", "line 1: column 4 needs a heading of its own"),
        ("pumps,2", "pumps,1", "line 3: 'pumps' has the value 1 on line 2 too"),
        ("pumps,2", "pumps,2.5", "line 3: the value 2.5 is not whole"),
        ("pumps,2", "Pumps,2", "line 3: 'Pumps' differs from 'pumps' only in case"),
        ("pumps,2", "pumps.,2", "line 3: 'pumps.' differs from 'pumps' only in case"),
        ("pumps,2", "Total,2", "line 3: 'Total' looks like a sum"),
        ("pumps,2", ",2", "line 3: the variable has no name"),
        ("35.5", "many", "line 3: 'many' is not a finite number"),
        ("35.5", "1e20", "line 3: numbers must be of a size below"),
        ("limit,,,9,4\n", "", "line 5: no line has the limits"),
        ("limit,,,9,4", "limit,,,9,", "line 6: the cell is empty"),
        ("limit,,,", "limit,,100,", "line 6: the cost can have no limit"),
        ("limit,,,9,4", "limit,,,9,4\nlimit,,,8,4", "line 7: the limits are on line 6 too"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, cause, tmp_path):
    with pytest.raises(InputError, match=f"f.csv, {cause}"):
        _load(tmp_path, PUMPS.replace(old, new))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("x", [1, 2], [0, 0], [[1], [1]], [1]), "Each option needs"),
        (("xx", [1, 2], [0, 0], [[1], [1]], [1, 1]), "Each row needs"),
        (("xx", [1, 1], [0, 0], [[1], [1]], [1]), "'x' has the value 1 twice"),
        (("xx", [1, 1.5], [0, 0], [[1], [1]], [1]), "must be whole"),
        (("xy", [1, 1], [6e14, 6e14], [[1], [1]], [1]), "sums of costs"),
    ],
)
def test_bad_data_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        SeparableInstance(*arguments)


def test_the_check_the_model_and_brute_force_agree_on_every_point():
    for seed in range(30):
        instance = small(seed)
        model, feasible = instance.mip_model(), all_solutions(instance)[0].tolist()
        assert not (feasible and instance.why_infeasible())
        for options in map(list, product(*map(range, instance.starts, instance.starts[1:]))):
            solution = instance.values[options]
            columns = instance.columns_from_solution(solution)
            assert instance.solution_from_columns(columns).tolist() == solution.tolist()
            assert (model.matrix @ columns <= model.row_upper + 1e-9).all() == (options in feasible)
            if options in feasible:
                assert instance.evaluate(solution) == pytest.approx(model.costs @ columns)
            else:
                with pytest.raises(InvalidSolutionError, match="limit"):
                    instance.evaluate(solution)


def test_a_row_that_nothing_keeps_is_named(tmp_path):
    reason = _load(tmp_path, PUMPS.replace("9,4\n", "9,2\n")).why_infeasible()
    assert reason == "'power' comes to at least 2.5, and its limit is 2"


def test_the_generators_follow_the_chapter():
    pip, pkp = (
        generate_instances("separable", {"type": kind, "variables": 200, "rows": 2})[0].instance
        for kind in ("pip", "pkp")
    )
    powers = np.vander(np.arange(1, 6), 4, increasing=True)
    terms = np.linalg.lstsq(powers, pip.costs.reshape(-1, 5).T)[0].round(6)
    assert not terms[0].any()
    assert set(terms[1:].ravel()) == set(range(-10, 11))
    assert 2 * pip.limits == pytest.approx(pip.uses[np.isin(pip.values, (1, 5))].sum(axis=0))
    cubes = np.linalg.lstsq(powers, pkp.costs.reshape(-1, 5).T)[0][3]
    assert [cubes.min(), cubes.max()] == pytest.approx([-10, -1], abs=0.2)
    assert pkp.limits == pytest.approx(3.5 * pkp.uses[pkp.values == 1].sum(axis=0))
