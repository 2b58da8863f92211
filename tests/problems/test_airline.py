"""Airline recovery: the simulation against sums done by hand, the networks against it, and the files."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.airline import FAMILY, AirlineInstance, Stage
from boundbench.problems.airline.brute_force import all_routes, small
from boundbench.problems.airline.instance import timetable_of
from boundbench.problems.airline.records import SWITCHES
from tests.oracles import recipes, solved_case
from tests.support import THOROUGHNESS

TEXT = """\
rules: {swaps: yes, delays: yes, splits: yes, delay cost: 1, swap cost: 7, spill cost: 3}
airports:
  - {name: TPE, closes: 03:00, reopens: 11:00, overnight: 500}
  - {name: NO, parking: 2, stands: 1}
  - {name: BKK}
fleets:
  - {name: narrow, seats: 100, cost: 5, turn: 30, longest leg: 130}
  - {name: wide, seats: 200, cost: 10, turn: 60}
aircraft:
  - {name: N1, fleet: narrow, origin: TPE, ready: 3:00, destination: BKK, due: 06:00+1}
  - {name: W1, fleet: wide, origin: TPE, ready: 03:00, destination: BKK, due: 06:00+1}
flights:
  - {name: a, fleet: wide, origin: TPE, destination: NO, departs: 10:30, arrives: 12:00,
     passengers: 50, fare: 100}
  - {name: b, fleet: wide, origin: NO, destination: BKK, departs: 13:00, arrives: 15:00,
     passengers: 10, fare: 90}
through:
  - {name: T, first: a, second: b, passengers: 80, fare: 200, cancellation: 1000, notes: daily}
sectors:
  - {origin: BKK, destination: TPE, minutes: 180}
  - {origin: TPE, destination: NO, minutes: 90}
"""
N1_FERRIES, W1_FERRIES = [0, 3, 2, 660], [1, 3, 2, 660]


@pytest.fixture
def read(tmp_path):
    def load(text=TEXT, **options):
        (tmp_path / "day.yaml").write_text(text)
        return load_instance(tmp_path / "day.yaml", "airline", **options)

    return load


@pytest.mark.parametrize(
    ("plan", "profit"),
    [
        (N1_FERRIES + W1_FERRIES, -900 - 1800 - 1000),
        # Through, 30 minutes late.
        ([*N1_FERRIES, 1, 1, 0, 660], -900 - 2100 + 80 * 170 + 50 * 70 + 10 * 60),
        # The narrow aircraft seats those who fly through, and leaves 30 behind on the first leg.
        ([0, 1, 0, 660, *W1_FERRIES], -1800 - 1050 - 7 + 80 * 170 + 20 * 70 - 90 + 10 * 60),
        # One flies nonstop. The other flies both legs, and waits an hour between them.
        (
            [1, 2, 0, 660, 0, 0, 1, 840, 0, 0, 0, 660],
            -1800 + 80 * 170 - 1050 - 14 + 50 * 70 + 10 * 30 - 120,
        ),
    ],
)
def test_profits_by_hand(read, plan, profit):
    assert read().instance.evaluate(plan) == profit


def test_a_night_on_the_ground_is_charged_once(read):
    assert read(TEXT.replace("destination: BKK, due", "destination: TPE, due")).instance.evaluate(
        []
    ) == (-2 * 500 - 1000)


@pytest.mark.parametrize(
    ("plan", "rules", "cause"),
    [
        ([1, 1, 0, 630], {}, "W1 cannot fly T at 10:30: TPE is closed at 10:30"),
        ([1, 1, 0, 675], {}, "only at 10:30, 11:00, 11:30"),
        ([1, 1, 0, 660], {"delays": False}, "only at 10:30$"),
        ([0, 1, 0, 660], {"swaps": False}, "swaps are off"),
        ([1, 0, 0, 660], {"splits": False}, "splits are off"),
        ([1, 2, 0, 660], {"splits": False}, "splits are off"),
        ([0, 2, 0, 660], {}, "too long for the fleet narrow"),
        ([0, 3, 2, 900], {}, "no ferry flight can leave then"),
        ([0, 3, 1, 660, 0, 3, 2, 900], {"ferries": True}, "no sector leads there from NO"),
        ([1, 0, 1, 780], {}, "is ready in TPE at 03:00"),
        ([1, 0, 0, 660, 1, 0, 1, 780], {}, "is ready in NO at 13:30"),
        ([0, 1, 0, 660, 1, 2, 0, 690], {}, "T is flown twice"),
        (N1_FERRIES, {}, r"wide is an aircraft short in BKK at 06:00\+1"),
        ([0, 1, 1, 660], {}, "is no trip"),
        ([0, 1, 0], {}, "four numbers"),
    ],
)
def test_each_rule_is_checked(read, plan, rules, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        read().instance.with_rules(**rules).evaluate(plan)


def test_a_full_apron_takes_no_more(read):
    instance = read(TEXT.replace("stands: 1", "stands: 0")).instance
    assert instance.evaluate([*W1_FERRIES, 0, 0, 0, 660, 0, 0, 1, 780]) > 0
    with pytest.raises(InvalidSolutionError, match="wait in NO at 13:00, on 0 stands"):
        instance.evaluate([*W1_FERRIES, 0, 0, 0, 660, 0, 0, 1, 810])


def test_routes_and_cancellations_have_names(read):
    instance, plan = read().instance, [*N1_FERRIES, 1, 2, 0, 690]
    assert instance.routes(plan) == {
        "N1": [Stage("ferry to BKK", "TPE", "BKK", "11:00", "14:00", 0)],
        "W1": [Stage("T nonstop", "TPE", "BKK", "11:30", "14:30", 60)],
    }
    assert instance.cancelled(plan) == ["a", "b"]


def test_the_model_and_the_simulation_agree_on_every_plan():
    verdicts = []
    for seed in range(60 * THOROUGHNESS):
        instance = small(seed)
        model = instance.reduced_mip_model()
        choices = [all_routes(timetable_of(instance), each) for each in instance.aircraft]
        plans = list(product(*choices))
        for routes in plans[:: 1 + len(plans) // 30]:
            plan = [x for k, r in enumerate(routes) for t in r for x in (k, *t[:2], t.departs)]
            columns = instance.columns_from_solution(plan)
            rows = model.matrix @ columns
            fits = ((model.row_lower <= rows) & (rows <= model.row_upper)).all()
            verdicts.append(fits and ((columns >= 0) & (columns <= model.upper)).all())
            if verdicts[-1]:
                decomposed = instance.solution_from_columns(columns)
                value = model.costs @ columns + model.offset
                assert instance.evaluate(plan) == instance.evaluate(decomposed) == value, seed
            else:
                with pytest.raises(InvalidSolutionError):
                    instance.evaluate(plan)
    assert 0.1 < np.mean(verdicts) < 0.9


def test_a_reason_for_infeasibility_is_true(read):
    cases = [solved_case("airline", seed) for seed in range(120)]
    explained = [optimum for instance, optimum in cases if instance.why_infeasible()]
    assert set(explained) == {None}
    stuck = read(TEXT.replace("due: 06:00+1", "due: 12:00", 1)).instance
    assert stuck.why_infeasible() == "no aircraft of the fleet narrow can be in BKK by 12:00"


def test_a_reading_option_overrules_the_file_and_names_the_instance(read):
    named = read(delays=False, ferries=True)
    assert named.name.endswith("-no_delays-ferries")
    assert named.instance.rules == replace(read().instance.rules, delays=False, ferries=True)
    assert named.fingerprint != read().fingerprint


def test_awkward_instances_read_back(read):
    for instance in [read().instance, *map(small, range(8))]:
        again = read(FAMILY.to_text(instance)).instance
        assert timetable_of(again) == timetable_of(instance)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("parking: 2", "parkng: 2", "line 4: the key 'parkng' is not known. Did you mean parking"),
        ("parking: 2", "parking: 2.5", "line 4: parking must be a whole number"),
        ("parking: 2", "parking: 1.000", "line 4: parking must be a whole number"),
        ("parking: 2", "parking: 1,200", "line 4: .*without commas"),
        ("parking: 2", "parking: -2", "line 4: parking must be a whole number from 0"),
        ("parking: 2", "parking: 2, parking: 3", "line 4: parking is given twice"),
        ("name: BKK", "name: TPE", "line 5: the name 'TPE' is used twice"),
        ("closes: 03:00, ", "", "line 3: give both closes and reopens"),
        ("seats: 200, ", "", "line 8: seats is missing"),
        ("N1, fleet: narrow", "N1, fleet: narow", "line 10: 'narow' is not .*mean 'narrow'"),
        ("due: 06:00+1", "due: 02:00", "line 10: due must be later than ready"),
        ("ready: 3:00", "ready: 180", "line 10: ready must be a time"),
        ("first: a, second: b", "first: b, second: a", "line 18: 'a' does not follow on"),
        ("NO, minutes: 90", "BKK, minutes: 90", "line 21: this sector is listed twice"),
        ("minutes: 90", "minutes: 0", "line 21: minutes must be a whole number from 1"),
        ("swaps: yes", "swaps: maybe", "line 1: swaps must be true or false"),
        ("swaps: yes", "delay steps: 30", "line 1: expected a list"),
        ("{name: BKK}", "{name: BKK", "line 6: not valid YAML"),
        ("cost: 10,", "cost: 1000000000,", "larger unit"),
    ],
)
def test_a_fault_is_named_with_its_line(read, old, new, cause):
    with pytest.raises(InputError, match=f"day.yaml.*{cause}"):
        read(TEXT.replace(old, new, 1))


def test_the_constructor_checks_too(read):
    base = read().instance
    with pytest.raises(InputError, match="Row 0 of the fleets: cost must be a whole number"):
        AirlineInstance(base.airports, [replace(base.fleets[0], cost=0.5)], base.aircraft, [])


def test_the_generator_has_the_case_studys_shape_under_any_switches():
    recipe = recipes("airline").MIDDLING
    instances = [named.instance for named in generate_instances("airline", recipe, count=10)]
    stops = np.mean([len(each.through) for each in instances])
    flights = np.mean([len(each.flights) for each in instances]) - stops
    assert 70 < flights < 85
    assert 0.15 < stops / flights < 0.27
    fleets = [each.fleet for each in instances[0].aircraft]
    assert [fleets.count(name) for name in "ABC"] == [3, 17, 6]
    off = dict.fromkeys(SWITCHES, False)
    basic = generate_instances("airline", recipe | off)[0]
    assert basic.fingerprint == instances[0].with_rules(**off).fingerprint()
