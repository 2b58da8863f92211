"""The assortment family: its curves, its check, its model and its files."""

import re

import numpy as np
import pytest
from scipy.stats import norm, poisson

from boundbench.problems import InputError, InvalidSolutionError, load_instance
from boundbench.problems.assortment import FAMILY, AssortmentInstance
from tests.oracles import solved_case
from tests.support import Inline

FILE = """setting,value
planograms,2
shelf length,20

sku,width,depth,max facings,pack,cost,price,sale price,sale demand
tea,10,4,2,1,2,5,3,0.5
jam,10,2,2,2,1,4,,
oats,20,3,1,1,1,2,,

store,modules,back room,budget
York,2,30,
Bath,1,,40

demand,tea,jam,oats
York,6,3,5
Bath,1,8,2

rule,store,sku
no carry,Bath,oats
"""
# Tea and jam in both stores, and oats in York too.
PLAN = {"layouts": [1, 1, 0, 0, 0, 1], "uses": [1, 1, 1, 0], "stock": [5, 2, 3, 1, 8, 0]}


def read(tmp_path, text=FILE):
    (tmp_path / "chain.csv").write_text(text)
    return load_instance(tmp_path / "chain.csv", "assortment").instance


def one_sku(demand, **fields):
    return AssortmentInstance(
        {"planograms": 1, "shelf length": 1}, {"width": 1} | fields, {}, [[demand]]
    )


def revenue(stock, levels):
    """The chapter's recursion (9.1) and (9.2), with its sums from 0."""
    if not levels or stock == 0:
        return 0.0
    (price, mean), *lower = levels
    chances = poisson.pmf(np.arange(stock), mean)
    short = sum(p * (sold * price + revenue(stock - sold, lower)) for sold, p in enumerate(chances))
    return short + stock * price * (1 - chances.sum())


@pytest.mark.parametrize(("demand", "pack"), [(0.3, 1), (2.5, 1), (4, 3)])
def test_the_curve_is_the_chapters_recursion_and_ends_at_its_peak(demand, pack):
    prices = {"price": 10, "sale price": 7, "clearance price": 2.5, "cost": 2, "pack": pack}
    others = {"sale demand": 0.5, "clearance demand": 1, "holding cost": 1.2, "replenishments": 3}
    curve = one_sku(demand, **prices, **others).profit_curve(0, 0)
    levels = [(10, demand), (7, demand / 2), (2.5, demand)]
    exact = [100 * (revenue(q, levels) - 2.2 * q) for q in pack * np.arange(curve.size + 1)]
    assert np.diff(curve) == pytest.approx(np.diff(exact)[:-1], abs=0.5001)
    assert np.argmax(exact) == curve.size - 1


def test_normal_demand_gives_the_newsvendors_quantile_and_profit():
    curve = one_sku(400, price=10, cost=3, dispersion=4).profit_curve(0, 0)
    assert curve.size - 1 == round(norm.ppf(0.7, 400, 40))
    assert curve[-1] == pytest.approx(100 * (7 * 400 - 400 * norm.pdf(norm.ppf(0.7))), rel=1e-4)


def test_a_plans_profit_is_the_sum_of_its_curves(tmp_path):
    chain, packs = read(tmp_path), [[5, 1, 3], [1, 4, 0]]
    total = sum(chain.profit_curve(j, i)[packs[j][i]] for j in range(2) for i in range(3))
    assert chain.evaluate(np.concatenate([*PLAN.values()])) == total > 0


@pytest.mark.parametrize(
    ("change", "edit", "cause"),
    [
        ({"layouts": [2, 1, 0, 0, 0, 1]}, None, "planogram 0 is overfull"),
        ({"layouts": [1, 1, 0, 0, 0, 2]}, ("length,20", "length,40"), "too many facings of 'oats'"),
        ({"layouts": [1, 1, 0, 1, 0, 0]}, None, "'York', 'tea' is in two planograms"),
        ({"uses": [1, 1, 1, 1]}, None, "'Bath' has more planograms"),
        ({"uses": [1, 1, 0, 1]}, None, "'oats' must not be carried"),
        ({"uses": [2, 0, 1, 0]}, None, "must be 0 or 1"),
        ({}, ("no carry", "carry"), "'oats' must be carried"),
        ({"stock": [5, 2, 3, 1, 8, 1]}, None, "stocked but not shown"),
        ({"stock": [0, 2, 3, 1, 8, 0]}, None, "less stock than facings"),
        ({"stock": [5, 3, 3, 1, 8, 0]}, None, "whole packs"),
        ({"stock": [5, 2, 3, 50, 8, 0]}, None, "beyond its profit curve"),
        ({"stock": [8, 2, 3, 1, 8, 0]}, None, "'York' exceeds its back room"),
        ({"stock": [5, 2, 3, 2, 8, 0]}, None, "'Bath' exceeds its budget"),
        ({}, ("budget\nYork,2,30,", "stock to sales\nYork,2,30,0.499"), "'York' exceeds its stock"),
        ({}, ("planograms,2", "planograms,2\nbudget,75.99"), "chain exceeds its budget"),
        ({}, ("planograms,2", "planograms,2\nstock to sales,0.499"), "chain exceeds its stock"),
    ],
)
def test_the_check_refuses_each_fault(change, edit, cause, tmp_path):
    chain = read(tmp_path, FILE.replace(*edit) if edit else FILE)
    with pytest.raises(InvalidSolutionError, match=cause):
        chain.evaluate(np.concatenate([*(PLAN | change).values()]))


def test_limits_may_be_met_exactly(tmp_path):
    text = FILE.replace("planograms,2", "planograms,2\nbudget,76\nstock to sales,0.5")
    assert read(tmp_path, text).evaluate(np.concatenate([*PLAN.values()])) > 0


def test_a_plan_is_a_point_of_the_model_with_the_same_value():
    for seed in range(40):
        instance, _ = solved_case("assortment", seed)
        model, run = instance.mip_model(), Inline("assortment/local_search", instance, iterations=3)
        for _, solution in run.reports:
            columns = instance.columns_from_solution(solution)
            rows = model.matrix @ columns
            assert ((model.row_lower <= rows) & (rows <= model.row_upper)).all(), seed
            assert ((columns >= 0) & (columns <= model.upper)).all(), seed
            assert model.costs @ columns == instance.evaluate(solution), seed
            assert instance.solution_from_columns(columns).tolist() == solution, seed


def test_what_must_be_carried_and_cannot_fit_is_named(tmp_path):
    chain = read(tmp_path, FILE.replace("no carry,Bath,oats", "carry,Bath,oats\ncarry,Bath,jam"))
    assert "'Bath' must carry" in chain.why_infeasible()
    assert read(tmp_path).why_infeasible() is None


def test_every_field_and_rule_survives_a_file(tmp_path):
    for seed in range(16):
        instance, _ = solved_case("assortment", seed)
        assert read(tmp_path, FAMILY.to_text(instance)).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize(
    "text",
    [
        FILE.replace(",", ";").replace("0.5", "0,5"),
        "Spring range\n\n" + FILE.replace("sku,width", "SKU,Width (cm)"),
        FILE.replace(
            "tea,jam,oats\nYork,6,3,5\nBath,1,8,2", "jam,oats,tea\nBath,8,2,1\nYork,3,5,6"
        ),
        "\n\n".join(reversed(FILE.split("\n\n"))),
    ],
)
def test_other_layouts_give_the_same_instance(text, tmp_path):
    assert read(tmp_path, text).fingerprint() == read(tmp_path).fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("planograms,2", "planograms,0", "line 2: 'planograms' must be a whole number from 1"),
        ("planograms,2\n", "", "must give 'planograms'"),
        (
            "max facings",
            "max facing",
            "line 5: 'max facing' is not known. Did you mean 'max facings'",
        ),
        ("jam,10,", "jam,10.5,", "line 7: 'width' must be a whole number"),
        ("jam,10,", "jam,,", "line 7: the cell is empty"),
        ("jam,10,", "tea,10,", "line 7: 'tea' is given twice"),
        ("5,3,0.5", "5,6,0.5", "line 6: the prices must fall"),
        ("York,6,3,5\nBath,1,8,2", "Bath,1,-8,2\nYork,6,3,5", "line 15: 'demand' must be a number"),
        ("Bath,1,8,2\n", "", "line 14: the demands have no row for 'Bath'"),
        ("no carry,Bath", "no carry,Bat", "line 19: 'Bat' is not known"),
        ("Bath,oats", "Bath,oats\ncarry,Bath,oats", "line 20: there is another rule"),
        ("demand,tea", "forecast,tea", "no table whose header starts with 'demand'"),
        (
            "demand,tea",
            "store,tea",
            "line 14: a 'store' table has begun on line 10. Each of setting, sku, store, demand",
        ),
        (",modules,back room,budget\nYork,2,30,\nBath,1,,40", "\nYork\nBath", "a second column"),
        ("setting,", "ban,store,sku\nno carry,York,jam\nsetting,", "line 2: a rule must stand under"),
    ],
)
def test_a_fault_in_a_file_is_named(old, new, message, tmp_path):
    with pytest.raises(InputError, match="chain.csv.*" + re.escape(message)):
        read(tmp_path, FILE.replace(old, new))
