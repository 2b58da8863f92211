"""A heuristic of your own for facility location: random flips, now and then for the worse."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Params:
    temperature: float = 0.001


def solve(instance, params: Params, run):
    rng = np.random.default_rng(run.seed)
    is_open = np.ones(instance.num_facilities, dtype=bool)
    current = best = np.inf
    while not run.should_stop():
        trial = is_open.copy()
        trial[rng.integers(trial.size)] ^= current < np.inf
        if not trial.any():
            continue
        cost = instance.fixed_costs[trial].sum() + instance.costs[trial].min(axis=0).sum()
        if cost <= current + params.temperature * abs(cost) * rng.exponential():
            is_open, current = trial, cost
        if current < best:
            best = current
            run.report_solution(np.flatnonzero(is_open))
