"""The family `network`: its check, its models, its file and its generator."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.formulations import with_formulation
from boundbench.problems.network import NetworkInstance
from boundbench.problems.network.brute_force import shipping_cost
from boundbench.problems.network.formats import to_text
from tests.oracles import solved_case
from tests.support import THOROUGHNESS

NODES = """name,layer,capacity,fixed cost,demand
Leeds,plant,100,500,
Hull,plant,,900,
Derby,depot,60,200,
Luton,depot,80,300,
York,shop,,,40
Bath,shop,,,50
"""
LANES = """from,to,unit cost,capacity
Leeds,Derby,2,
Leeds,Luton,5,
Hull,Luton,1,
Derby,York,1,
Derby,Bath,3,10
Luton,Bath,2,
"""
CHAIN = NODES + "\n" + LANES


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "chain.csv").write_text(text)
        return load_instance(tmp_path / "chain.csv", "network", **options).instance

    return load


def least_cost(model, whole=True):
    return milp(
        model.costs,
        integrality=model.integer & whole,
        bounds=Bounds(model.lower, model.upper),
        constraints=LinearConstraint(model.matrix, model.row_lower, model.row_upper),
        options={"mip_rel_gap": 0},
    ).fun


def test_a_chain_worked_by_hand(load):
    chain = load(CHAIN)
    assert chain.flows([0, 2, 3]).tolist() == [50, 40, 0, 40, 10, 40]
    assert chain.evaluate([0, 2, 3]) == 1000 + 40 * 3 + 10 * 5 + 40 * 7
    with pytest.raises(InvalidSolutionError, match="only 50 of the 90"):
        chain.evaluate([0, 2])
    with pytest.raises(InvalidSolutionError, match="only 0 of the 90"):
        chain.evaluate([])
    with pytest.raises(InvalidSolutionError, match="'York', is no facility"):
        chain.evaluate([0, 2, 3, 4])


def test_the_check_agrees_with_exact_arithmetic_on_every_set():
    verdicts = []
    for seed in range(24 * THOROUGHNESS):
        instance, _ = solved_case("network", seed)
        facilities = np.flatnonzero(instance.layers < instance.layers.max()).tolist()
        for size in range(max(1, len(facilities) - 2), len(facilities) + 1):
            for chosen in map(list, combinations(facilities, size)):
                shipping = shipping_cost(instance, chosen)
                verdicts.append(shipping is None)
                if shipping is None:
                    with pytest.raises(InvalidSolutionError):
                        instance.evaluate(chosen)
                else:
                    value = float(shipping) + instance.fixed_costs[chosen].sum()
                    assert instance.evaluate(chosen) == pytest.approx(value, rel=1e-14), seed
    assert 0.2 < np.mean(verdicts) < 0.8


def test_what_fits_is_decided_without_rounding():
    def network(capacity, costs=(1, 1)):
        return NetworkInstance([0, 1, 1], [capacity, 0.1, 0.2], [0, 0, 0], [[0, 1], [0, 2]], costs)

    assert network(0.3).evaluate([0]) == pytest.approx(0.3)
    assert "capacity of 0.299999, and the demand is 0.3" in network(0.299999).why_infeasible()
    tiny = NetworkInstance([0, 0, 1], [9, 9, 5], [0, 0, 0], [[0, 2], [1, 2]], [2e-10, 1e-10])
    assert tiny.flows([0, 1]).tolist() == [0, 5]


def test_there_is_a_reason_just_when_there_is_no_solution(load):
    cases = [solved_case("network", seed) for seed in range(120)]
    assert 10 < sum(optimum is None for _, optimum in cases) < 50
    for instance, optimum in cases:
        assert (instance.why_infeasible() is None) == (optimum is not None)
    narrow = load(CHAIN.replace("Derby,York,1,", "Derby,York,1,35"))
    assert narrow.why_infeasible() == "'York' demands 40, and at most 35 can reach it"
    lanes = [[0, 2], [0, 3], [1, 4]]
    shared = NetworkInstance([0, 0, 1, 1, 1], [5, 9, 4, 4, 1], [0] * 5, lanes, [1] * 3)
    assert "only 6 of the 9" in shared.why_infeasible()


def test_both_models_have_the_optimum_and_the_strong_one_the_better_bound():
    stronger = 0
    for seed in range(40 * THOROUGHNESS):
        instance, optimum = solved_case("network", seed)
        models = [with_formulation(instance, name).mip_model() for name in ("strong", "weak")]
        assert [least_cost(model) for model in models] == pytest.approx([optimum] * 2), seed
        if optimum is not None:
            strong, weak = (least_cost(model, whole=False) for model in models)
            assert strong >= weak - 1e-6
            stronger += strong > weak + 1e-6
    assert stronger >= 10


def test_awkward_instances_are_written_and_read_back(load):
    for seed in range(40):
        instance, _ = solved_case("network", seed)
        assert load(to_text(instance)).fingerprint() == instance.fingerprint(), seed


@pytest.mark.parametrize(
    "text",
    [
        f"Lanes\n{LANES}Nodes\n{NODES}",
        f"Plan, 2027\n{NODES},,,,\nLanes,,,,\n" + LANES.replace("\n", ",\n"),
        CHAIN.replace("name,layer,capacity", "Site,Tier,Capacity (t)"),
        CHAIN.replace("from,to,unit cost,capacity", "Origin,Destination,Cost per unit,Limit"),
        CHAIN.replace("Hull,plant,,", "Hull,Plant,unlimited,").replace("shop,,,", "shop,,0,"),
        CHAIN.replace("Leeds", '"Leeds, North"'),
    ],
)
def test_a_planners_ways_of_writing_it(load, text):
    assert load(text).fingerprint() == load(CHAIN).fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Hull,Luton", "Hul,Luton", "line 12: no node is called 'Hul'; did you mean 'Hull'"),
        ("Hull,Luton", "Leeds,Luton", "line 12: this lane is on line 11 too"),
        ("Hull,Luton", "Hull,York", "line 12: this lane skips a layer of plant > depot > shop"),
        ("Hull,Luton", "Derby,Luton", "line 12: .*stays in 'depot'"),
        ("Hull,Luton", "Luton,Hull", "line 12: .*leads back to 'plant'"),
        ("Hull,Luton,1", "Hull,Luton,", "line 12: the cell is empty"),
        ("Hull,Luton,1", "Hull,Luton,-1", "line 12: the unit cost -1 is negative"),
        ("Hull,plant", "Leeds,plant", "line 3: 'Leeds' is on line 2 too"),
        ("Hull,plant", "Hull,", "line 3: the cell under 'layer' is empty"),
        ("Hull,plant", "Ely,port,,,\nHull,plant", "line 3: no lane leads to or from .*'port'"),
        ("60,200,", "60,200,5", "line 4: only the last layer, 'shop', can have a demand"),
        ("60,200,", "lots,200,", "line 4: 'lots' is not a finite number"),
        (",,,40", ",,,", "line 6: .*needs a demand"),
        (",,,40", ",,7,40", "line 6: .*no capacity or fixed cost"),
        (",,,40", ",,,33.33333333", "line 6: .*more than 6 decimal places"),
        (",,,40", ",,,1e13", "total demand is more than"),
        ("fixed cost", "rent", "line 1: what the column 'rent' means is not known"),
        ("cost,capacity", "cost,cost", "line 9: both 'unit cost' and 'cost'"),
        ("from,to", "a,b", "no table of lanes"),
    ],
)
def test_a_fault_is_refused_with_its_line(load, old, new, cause):
    with pytest.raises(InputError, match=f"chain.csv.*{cause}"):
        load(CHAIN.replace(old, new))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"layers": [0, 2]}, "none may be empty"),
        ({"lanes": [[1, 0]]}, "one layer to the next"),
        ({"lanes": [[0, 2]]}, "pair of nodes"),
        ({"lanes": [[0, 1], [0, 1]], "costs": [1, 1]}, "twice"),
        ({"quantities": [5, 0]}, "no demand"),
        ({"quantities": [5, np.inf]}, "total demand"),
        ({"fixed_costs": [1, 1]}, "customer"),
        ({"costs": [np.nan]}, "not a number"),
        ({"limits": [1, 2]}, "list of 1 numbers"),
        ({"names": ["a", "a"]}, "name of its own"),
    ],
)
def test_arrays_that_make_no_network_are_refused(change, cause):
    arrays = {"layers": [0, 1], "quantities": [5, 3], "fixed_costs": [1, 0], "lanes": [[0, 1]]}
    with pytest.raises(InputError, match=cause):
        NetworkInstance(**arrays | {"costs": [1]} | change)


def test_the_generator_follows_the_paper():
    recipe = {"sizes": "10x20x30x20", "fixed_cost": 100_000, "density": 0.6}
    network = generate_instances("network", recipe)[0].instance
    is_customer = network.layers == 3
    assert np.bincount(network.layers).tolist() == [10, 20, 30, 20]
    assert network.num_lanes == 10 * 12 + 20 * 18 + 30 * 12
    assert set(network.fixed_costs[~is_customer]) == {100_000}
    assert (abs(network.quantities[is_customer] - 400) <= 100).all()
    assert network.quantities[network.layers == 0].sum() == pytest.approx(20 * 700, rel=0.2)
    with pytest.raises(InputError, match="like 4x5x10"):
        generate_instances("network", {"sizes": "4,5"})
    with pytest.raises(InputError, match="Raise density or capacity"):
        generate_instances("network", {"sizes": "30x30x30", "density": 0, "capacity": 1})
