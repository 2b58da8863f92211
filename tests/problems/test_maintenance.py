"""The family `maintenance`: its check, its model, its file and its generator."""

from itertools import product

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.maintenance import MaintenanceInstance
from boundbench.problems.maintenance.brute_force import all_schedules, small
from boundbench.problems.maintenance.formats import to_text
from boundbench.problems.maintenance.instance import plant_of
from tests.oracles import solved_case
from tests.support import THOROUGHNESS, Inline

MACHINES = """machine,capacity,duration,classes,starts,banned starts
Alder,200,2,,,
Birch,200,4,north,,
Cedar,90,1,,,Jan to Mar | May
Douglas,300,2,north,Feb-Aug,
"""
PERIODS = "period,margin\nJan,541\nFeb,225\nMar,514\nApr,511\nMay,234\nJun,483\nJul,386\nAug,495\n"
STATION = MACHINES + "\n" + PERIODS


def paper_example(wraparound, last_margin=495):
    margins = [541, 225, 514, 511, 234, 483, 386, last_margin]
    return MaintenanceInstance([200, 200, 90, 300], [2, 4, 1, 2], margins, wraparound=wraparound)


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "station.csv").write_text(text)
        return load_instance(tmp_path / "station.csv", "maintenance").instance

    return load


def test_the_papers_printouts_have_485_as_the_last_margin():
    first, second = paper_example(False, 485), paper_example(True, 485)
    assert first.reserves([2, 2, 7, 6]) == [541, 225, 114, 111, 34, 283, 86, 95]
    assert second.reserves([7, 5, 5, 2]) == [141, 225, 214, 211, 234, 193, 186, 85]


@pytest.mark.parametrize(
    ("starts", "cause"),
    [
        ([7, 2, 7, 6], "'Alder' starts in 'Aug', and is not back by the end"),
        ([2, 2, 4, 6], "'Cedar' may not start in 'May'"),
        ([2, 2, 7, 5], "'Birch' and 'Douglas' are of one class, and both out in 'Jun'"),
        ([2, 2, 7], "3 starts for 4 machines"),
    ],
)
def test_a_broken_rule_is_named(load, starts, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        load(STATION).evaluate(starts)


def test_a_conflict_bans_one_start_more_than_the_paper_says():
    """After a start at t for d' periods, those from t - d + 1 to t + d' - 1."""
    starts, _ = all_schedules(MaintenanceInstance([1, 1], [3, 2], [5] * 10, [[0, 1]]))
    assert set(range(9)) - set(starts[starts[:, 0] == 4, 1]) == {3, 4, 5, 6}


def test_the_check_the_model_and_brute_force_agree_on_every_schedule():
    for instance in map(small, range(80 * THOROUGHNESS)):
        machines, periods = instance.allowed.shape
        if periods**machines > 300:
            continue
        schedules, reserves = all_schedules(instance)
        feasible = dict(zip(map(tuple, schedules.tolist()), reserves.tolist(), strict=True))
        model = instance.reduced_mip_model()

        def fits(columns, model=model):
            values = np.append(model.matrix @ columns, columns)
            lower = np.append(model.row_lower, model.lower)
            return ((lower <= values) & (values <= np.append(model.row_upper, model.upper))).all()

        for starts in product(range(periods), repeat=machines):
            if starts in feasible:
                columns, value = instance.columns_from_solution(starts), instance.evaluate(starts)
                assert value == feasible[starts] / plant_of(instance).scale
                assert model.costs @ columns == pytest.approx(value)
                assert tuple(instance.solution_from_columns(columns)) == starts
                assert fits(columns)
                assert not fits(np.append(columns[:-1], columns[-1] + 1))
            else:
                assert not fits(np.append(np.eye(periods)[list(starts)], model.lower[-1]))
                with pytest.raises(InvalidSolutionError):
                    instance.evaluate(starts)


def test_a_plain_reason_is_given_only_where_there_is_no_schedule():
    cases = [solved_case("maintenance", seed) for seed in range(300)]
    explained = [optimum for instance, optimum in cases if instance.why_infeasible()]
    assert set(explained) == {None}
    assert len(explained) < sum(optimum is None for _, optimum in cases) < 100


def test_a_file_keeps_all_rules(load):
    station = load(STATION)
    assert station.classes == ((1, 3),)
    assert np.flatnonzero(station.allowed[2]).tolist() == [3, 5, 6, 7]
    assert np.flatnonzero(station.allowed[3]).tolist() == [1, 2, 3, 4, 5, 6]
    winter = load("Wrap-around: Yes\n" + STATION.replace("Feb-Aug", "Jul to Jan"))
    assert np.flatnonzero(winter.allowed[3]).tolist() == [0, 6, 7]
    for instance in (station, winter, *map(small, range(40))):
        assert load(to_text(instance)).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize(
    "text",
    [
        PERIODS + MACHINES,
        "Units\n" + MACHINES + "\nMonths\n" + PERIODS + "wraparound,no,,\n",
        STATION.replace(",", ";").replace("541", "541,0"),
        STATION.replace("machine,capacity", "Unit,Capacity (MW)").replace("4,north", "4,North. "),
        STATION.replace("2,,,", "2,none,-,n/a").replace("1,,,", "1,none,,"),
        STATION.replace("Jan to Mar | May", '"Jan, Feb..Mar; May"'),
        STATION.replace("Feb", "2027-02").replace("Aug", "2027-08"),
    ],
)
def test_other_ways_to_write_the_file(load, text):
    assert load(text).fingerprint() == load(STATION).fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Birch", "Alder", "line 3: 'Alder' is on line 2 too"),
        ("Birch", "", "line 3: the cell under 'machine' is empty"),
        ("90,1", "-90,1", "line 4: the capacity -90 is negative"),
        ("90,1", "0.1234567,1", "line 4: .* more than 6 decimal places"),
        ("90,1", "90,1.5", "line 4: the duration must be a whole number"),
        ("90,1", "90,9", "line 4: .* from 1 to 8"),
        ("| May", "| Mayy", "line 4: 'Mayy' under 'banned starts' .* such as 'May'"),
        ("Feb-Aug", "Aug-Feb", "line 5: 'Aug-Feb' ends before it begins"),
        (",starts", ",earliest", "line 1: what the column 'earliest' means is not known"),
        (",starts", ",group", "line 1: both 'classes' and 'group' give the classes"),
        ("Aug,495", "Aug,", "line 15: the cell is empty"),
        ("Aug,495", "Aug,495\nTotal,3389", "line 16: 'Total' does not look like a period"),
        ("Aug,495", "Aug,495\nwraparound,maybe", "line 16: wraparound must be"),
        ("Aug,495", "Aug,1e15", "add up to more than"),
        ("period,margin", "period,load", "no table of periods"),
    ],
)
def test_a_fault_is_named_with_its_line(load, old, new, cause):
    with pytest.raises(InputError, match=f"station.csv.*{cause}"):
        load(STATION.replace(old, new))


@pytest.mark.parametrize(
    "wrong",
    [
        {"durations": [1]},
        {"durations": [1, 0]},
        {"margins": [1 / 3, 2]},
        {"classes": [[0, 2]]},
        {"classes": [0, 1]},
        {"allowed": [[1, 1]]},
        {"machine_names": ["a", "a"]},
    ],
    ids=str,
)
def test_wrong_arrays_are_refused(wrong):
    with pytest.raises(InputError):
        MaintenanceInstance(
            **{"capacities": [1, 2], "durations": [1, 1], "margins": [3, 4]} | wrong
        )


def test_the_generator_has_the_papers_classes_and_always_a_schedule():
    recipe = {"machines": 50, "periods": 52, "classes": 6}
    for named in generate_instances("maintenance", recipe, count=5):
        needs = [named.instance.durations[list(each)].sum() for each in named.instance.classes]
        assert (len(needs), max(needs)) == (6, 49)
    for periods, banned in product((1, 5, 12), (0.5, 1)):
        recipe = {"periods": periods, "classes": 2, "banned": banned}
        for named in generate_instances("maintenance", recipe, count=5):
            assert Inline("maintenance/enumeration", named.instance).status == "optimal"
