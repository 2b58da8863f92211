"""A problem family of your own, the 0-1 knapsack, with a greedy algorithm for it.

A file holds the capacity, and then each item's profit and weight. A solution has 0 or 1 for each item.
"""

import numpy as np
from scipy.sparse import csc_array

from boundbench.problems import Family, Instance, InvalidSolutionError, MipModel, Objective


class Knapsack(Instance):
    problem = "knapsack"
    objective = Objective("max", integral=True)

    def __init__(self, profits, weights, capacity):
        self.profits, self.weights, self.capacity = profits, weights, capacity

    def content(self):
        return self.profits, self.weights, np.array([self.capacity])

    def evaluate(self, solution):
        taken = np.asarray(solution)
        if taken.shape != self.profits.shape or not np.isin(taken, (0, 1)).all():
            raise InvalidSolutionError("it must have 0 or 1 for each item")
        if taken @ self.weights > self.capacity:
            raise InvalidSolutionError("it is too heavy")
        return int(taken @ self.profits)

    def mip_model(self):
        """Optional. With it, highs, scip and cpsat solve the family."""
        ones = np.ones(self.profits.size)
        return MipModel(
            sense="max",
            costs=self.profits * ones,
            matrix=csc_array([self.weights * ones]),
            row_lower=np.array([-np.inf]),
            row_upper=np.array([float(self.capacity)]),
            lower=0 * ones,
            upper=ones,
            integer=ones == 1,
        )


def read(path, options):
    numbers = np.array(path.read_text().split(), dtype=np.int64)
    profits, weights = numbers[1:].reshape(-1, 2).T
    return [Knapsack(profits, weights, int(numbers[0]))]


FAMILY = Family(name="knapsack", read=read)


def greedy(instance, params, run):
    taken, room = np.zeros(instance.profits.size, dtype=int), instance.capacity
    for item in np.argsort(-instance.profits / instance.weights):
        if instance.weights[item] <= room:
            taken[item], room = 1, room - instance.weights[item]
    run.report_solution(taken)
