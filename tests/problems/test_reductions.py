"""Each family's reduced model keeps the optimum that brute force finds."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from boundbench.algorithms.common.mip_solvers import Reduced
from boundbench.problems import family_names
from boundbench.problems.ufl import UflInstance
from tests.oracles import solved_case


@pytest.mark.parametrize("problem", sorted(set(family_names()) - {"mip"}))
def test_reductions_keep_an_optimal_solution(problem):
    tightened = 0
    for seed in range(120):
        instance, optimum = solved_case(problem, seed)
        whole, tight = instance.mip_model(), instance.reduced_mip_model()
        assert (tight.lower >= whole.lower).all()
        assert (tight.upper <= whole.upper).all()
        tightened += (tight.upper - tight.lower).sum() < (whole.upper - whole.lower).sum()
        reduced = Reduced(instance)
        model = reduced.model
        best = milp(
            instance.objective.sign * model.costs,
            integrality=model.integer,
            bounds=Bounds(model.lower, model.upper),
            constraints=LinearConstraint(model.matrix, model.row_lower, model.row_upper),
            options={"mip_rel_gap": 0},
        ).x
        value = None if best is None else instance.evaluate(reduced.solution(best))
        assert value == optimum or value == pytest.approx(optimum, rel=1e-12, abs=1e-6), seed
    assert tightened >= 10


def test_a_dominated_link_goes_and_a_tie_stays():
    instance = UflInstance([2, -1], [[1, 9], [3, 4]])
    assert instance.reduced_mip_model().upper.tolist() == [1, 1, 1, 0, 1, 1]
    assert Reduced(instance).model.matrix.shape == (5, 5)
    assert instance.mip_model().upper.all()


def test_a_class_that_changes_the_model_inherits_no_reduction():
    class Other(UflInstance):
        def mip_model(self):
            return super().mip_model()

    class Same(UflInstance):
        pass

    data = np.array([2, 1]), np.array([[1, 9], [3, 4]])
    assert Other(*data).reduced_mip_model().upper.all()
    assert not Same(*data).reduced_mip_model().upper.all()
