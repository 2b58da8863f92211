import pytest

from boundbench.runners.planning.scoring import Scorer
from tests.support import make_result


def test_scores_keep_their_anchor_when_a_better_solution_turns_up():
    scorer = Scorer()
    first, better = (make_result(primal=value, primal_trace=[(2, value)]) for value in (100, 80))
    scorer.note([first])
    scorer.note([first, better])
    assert [scorer.score([each], "primal_integral") for each in (first, better)] == pytest.approx(
        [2, 2 - 8 * 0.2]
    )
    assert scorer.score([first, make_result(ending="crashed")], "gap") == 0.5
    assert scorer.score([first, make_result(status="optimal", time=4)], "time") == 12
