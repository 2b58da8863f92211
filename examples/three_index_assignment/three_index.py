"""The three-index assignment problem, with its own decomposition (Ralphs and Galati 2006, section 4.8.2).

Choose n triples (i, j, k) of least cost that use each i, each j and each k once. A file holds n, and then
the n^3 costs with k running fastest. A solution has 0 or 1 for each triple, in that order.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csc_array

from boundbench.problems import (
    Block,
    Cut,
    Decomposition,
    Family,
    InputError,
    Instance,
    InvalidSolutionError,
    MipModel,
    Objective,
    Parameters,
    parameter,
)


class ThreeIndex(Instance):
    problem = "three_index"
    objective = Objective("min", integral=True)

    def __init__(self, costs):
        self.costs, self.n = costs, len(costs)

    def evaluate(self, solution):
        chosen = np.asarray(solution)
        if chosen.shape != (self.costs.size,) or not np.isin(chosen, (0, 1)).all():
            raise InvalidSolutionError("it must have 0 or 1 for each triple")
        if any(sorted(used) != list(range(self.n)) for used in self.cube(chosen).nonzero()):
            raise InvalidSolutionError("it does not use each i, j and k once")
        return int(chosen @ self.costs.ravel())

    def cube(self, values):
        return values.reshape(self.costs.shape)

    def mip_model(self):
        """The rows are those of the i, of the j, and of the k."""
        n, size = self.n, self.costs.size
        rows = np.indices(self.costs.shape).reshape(3, size) + n * np.arange(3)[:, None]
        matrix = csc_array((np.ones(3 * size), (rows.ravel(), np.tile(np.arange(size), 3))))
        sides, ones = np.ones(3 * n), np.ones(size)
        return MipModel(
            "min", 1.0 * self.costs.ravel(), matrix, sides, sides, 0 * ones, ones, ones > 0
        )

    def mip_decomposition(self):
        return Decomposition(
            [Block(range(self.n, 3 * self.n), solver=self.assign)],
            separator=self.violated_stars,
            whole_separator=self.cliques_of_clashes,
        )

    def assign(self, costs, lower, upper):
        """Without the rows of the i, it is an assignment of the j to the k, each pair with its cheapest i."""
        allowed = self.cube(upper) > 0
        for i, j, k in np.argwhere(self.cube(lower) > 0):
            is_allowed = allowed[i, j, k]
            allowed[:, j, :] = allowed[:, :, k] = False
            allowed[i, j, k] = is_allowed
        costs = np.where(allowed, self.cube(costs), np.inf)
        try:
            j, k = linear_sum_assignment(costs.min(axis=0))
        except ValueError:
            return None
        point = np.zeros(costs.shape)
        point[costs.argmin(axis=0)[j, k], j, k] = 1
        return point.ravel()

    def violated_stars(self, point):
        x = self.cube(point)
        totals = x.sum(axis=0) + x.sum(axis=1)[:, None] + x.sum(axis=2)[:, :, None] - 2 * x
        return [self.star(*triple) for triple in np.argwhere(totals > 1 + 1e-6)]

    def cliques_of_clashes(self, point):
        """Two triples of an assignment that share their i lie in cliques of both kinds."""
        for (i, j, k), (same, other_j, other_k) in permutations(np.argwhere(self.cube(point)), 2):
            if i == same:
                yield self.star(i, j, other_k)
                for other_i in set(range(self.n)) - {i}:
                    yield self.clique(
                        (i, j, k),
                        (i, other_j, other_k),
                        (other_i, j, other_k),
                        (other_i, other_j, k),
                    )

    def star(self, i, j, k):
        """Balas and Saltzman's first kind: the triples that differ from this one in one place at most."""
        lines = (((each, j, k), (i, each, k), (i, j, each)) for each in range(self.n))
        return self.clique(*{triple for three in lines for triple in three})

    def clique(self, *triples):
        """Any two of them share an index, so one at most is chosen."""
        return Cut(np.ravel_multi_index(np.transpose(triples), self.costs.shape), 1, upper=1)


def read(path, options):
    n, *costs = map(int, path.read_text().split())
    if n < 1 or len(costs) != n**3:
        raise InputError(f"{path}: {len(costs)} costs follow n = {n}, which needs n^3.")
    return [ThreeIndex(np.reshape(costs, (n, n, n)))]


@dataclass(frozen=True)
class Recipe(Parameters):
    n: int = parameter(8, "the size of each of the three sets", minimum=1)


def solved_case(seed):
    n = 1 + seed % 5
    costs = np.random.default_rng(seed).integers(0, 101, (n, n, n))
    orders = np.array(list(permutations(range(n))))
    return ThreeIndex(costs), int(costs[np.arange(n), orders[:, None], orders].sum(axis=2).min())


FAMILY = Family(
    name="three_index",
    read=read,
    to_text=lambda instance: " ".join(map(str, [instance.n, *instance.costs.flat])) + "\n",
    recipe=Recipe,
    generate=lambda recipe, rng: ThreeIndex(rng.randint(0, 101, (recipe.n,) * 3)),
    solved_case=solved_case,
)
