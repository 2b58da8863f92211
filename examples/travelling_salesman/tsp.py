import numba
import numpy as np
import pulp

from boundbench.problems import Family, Instance, Objective, as_permutation


class Tsp(Instance):
    objective = Objective("min", integral=True)
    formulations = ("mtz", "lifted")  # Miller, Tucker and Zemlin's; Desrochers and Laporte's

    def __init__(self, points):
        self.distances = np.rint(np.linalg.norm(points[:, None] - points, axis=2))

    def evaluate(self, solution):
        tour = as_permutation(solution, len(self.distances), "city")
        return int(self.distances[tour, np.roll(tour, -1)].sum())

    def mip_model(self):
        n, lifted, model = len(self.distances), self.formulation == "lifted", pulp.LpProblem()
        x = pulp.LpVariable.dicts("x", [a for a in np.ndindex(n, n) if a[0] != a[1]], cat="Binary")
        u = pulp.LpVariable.dicts("place", range(1, n), 1, n - 1, cat="Integer")
        model += pulp.lpSum(self.distances[arc] * x[arc] for arc in x)
        for i in range(n):
            model += pulp.lpSum(x[i, j] for j in range(n) if j != i) == 1
            model += pulp.lpSum(x[j, i] for j in range(n) if j != i) == 1
        for i, j in (arc for arc in x if 0 not in arc):
            model += u[i] - u[j] + (n - 1) * x[i, j] + lifted * (n - 3) * x[j, i] <= n - 2
        return model

    def solution_from_variables(self, values):
        return np.argsort([values.get(("place", city), 0) for city in range(len(self.distances))])


FAMILY = Family(name="tsp", read=lambda path, options: [Tsp(np.loadtxt(path, ndmin=2))])


def anneal(instance, params, run):
    """Simulated annealing with 2-opt moves, heated again whenever it has frozen."""
    rng, distances = np.random.default_rng(run.seed), instance.distances
    tour = rng.permutation(len(distances))
    best = tour.copy()
    length = shortest = float(instance.evaluate(tour))
    run.report_solution(best.copy())
    while len(tour) > 3:
        for temperature in distances.mean() * np.geomspace(0.3, 0.003, params.get("stages", 100)):
            if run.should_stop():
                return
            length, found = _moves(distances, tour, length, best, shortest, temperature, rng)
            if found < shortest:
                shortest = found
                run.report_solution(best.copy())


@numba.njit
def _moves(distances, tour, length, best, shortest, temperature, rng):
    """Changes `tour` and `best` in place, and returns their lengths."""
    n = len(tour)
    for _ in range(10_000):
        first, last = 1 + int(rng.random() * (n - 1)), 1 + int(rng.random() * (n - 1))
        first, last = min(first, last), max(first, last)
        a, b, c, d = tour[first - 1], tour[first], tour[last], tour[(last + 1) % n]
        change = distances[a, c] + distances[b, d] - distances[a, b] - distances[c, d]
        if change <= temperature * rng.standard_exponential():
            for step in range((last - first + 1) // 2):
                tour[first + step], tour[last - step] = tour[last - step], tour[first + step]
            length += change
            if length < shortest:
                shortest = length
                for place in range(n):
                    best[place] = tour[place]
    return length, shortest
