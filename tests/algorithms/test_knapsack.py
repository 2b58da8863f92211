import numba
import numpy as np
import pytest

from boundbench.algorithms.common.knapsack import new_knapsack, solve_knapsack
from boundbench.algorithms.common.knapsack_costs import lp_reduced_costs, refine_reduced_costs
from tests.support import THOROUGHNESS


@numba.njit(error_model="numpy")
def _solve(sack, profits, weights, chosen, capacity, reduced, threshold):
    value = solve_knapsack(sack, profits, weights, chosen, capacity)
    lp_reduced_costs(sack, profits, weights, chosen, capacity, reduced)
    refine_reduced_costs(sack, profits, weights, chosen, capacity, reduced, threshold)
    return value


def _problem(rng, size, heaviest):
    weights = rng.integers(0 if rng.random() < 0.3 else 1, heaviest, size)
    profits = [
        rng.normal(3, 5, size),
        weights * (10 / heaviest) + rng.normal(0, 0.05, size),
        weights * (10 / heaviest),
        rng.integers(-1, 3, size).astype(float),
    ][rng.integers(4)]
    return profits, weights, int(rng.uniform(0, 1.1) * weights.sum())


@pytest.mark.parametrize(
    ("heaviest", "patience", "cells"),
    [(6, 0, 2**16), (100, 0, 2**16), (10**13, 10**6, 2**16), (100, 0, 0), (100, 5, 600)],
    ids=["ties", "table", "huge", "no patience", "some of each"],
)
def test_values_solutions_and_reduced_costs_against_brute_force(heaviest, patience, cells):
    rng, sack = np.random.default_rng(0), new_knapsack(12, patience, cells)
    for _ in range(400 * THOROUGHNESS):
        size = rng.integers(0, 13)
        profits, weights, capacity = _problem(rng, size, heaviest)
        subsets = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
        subsets = subsets[subsets @ weights <= capacity]
        values = subsets @ profits
        chosen, reduced = (rng.random(size) < 0.3).astype(np.int8), np.zeros(size)
        threshold = rng.choice([0.0, 0.3, 3.0, 100.0])

        value = _solve(sack, profits, weights, chosen, capacity, reduced, threshold)
        assert chosen @ weights <= capacity
        assert value >= values.max() - 1e-9
        true = np.array(
            [value - values[subsets[:, j] != chosen[j]].max(initial=-np.inf) for j in range(size)]
        )
        assert (reduced <= true + 1e-9).all()
        if cells == 2**16:
            assert value == pytest.approx(values.max(), abs=1e-9)
            assert chosen @ profits == pytest.approx(value, abs=1e-9)
        if cells == 2**16 and heaviest <= 100:
            small = true < threshold - 1e-9
            assert reduced[small] == pytest.approx(true[small], abs=1e-9)
            assert (reduced[true > threshold + 1e-9] > threshold).all()


def test_large_problems_against_a_plain_table():
    rng, sack = np.random.default_rng(1), new_knapsack(150)
    for _ in range(60 * THOROUGHNESS):
        profits, weights, capacity = _problem(rng, 150, 60)
        table = np.zeros(capacity + 1)
        for profit, weight in zip(profits, weights, strict=True):
            if weight <= capacity:
                table[weight:] = np.maximum(table[weight:], table[: capacity + 1 - weight] + profit)
        chosen = np.zeros(150, np.int8)
        assert _solve(
            sack, profits, weights, chosen, capacity, np.zeros(150), 0.0
        ) == pytest.approx(table[-1])
        assert chosen @ profits == pytest.approx(table[-1])
        assert chosen @ weights <= capacity
