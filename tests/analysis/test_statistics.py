import numpy as np
import pandas as pd
import pytest
from scipy import stats

from boundbench.analysis import compare
from boundbench.analysis.statistics import bootstrap_means, friedman, holm, pairwise_tests
from boundbench.runners.results.frames import runs_frame, traces_frame
from tests.support import make_result


def test_holm_worked_by_hand():
    assert holm(pd.Series([0.04, 0.01, np.nan, 0.03])).tolist() == pytest.approx(
        [0.06, 0.03, np.nan, 0.06], nan_ok=True
    )


def test_wilcoxon_worked_by_hand():
    """Six differences of one sign have a chance of 2 / 2^6. Ties with the other do not count."""
    values = pd.DataFrame({"worse": [2, 3, 4, 5, 6, 7, 1], "better": [1] * 7, "same": [1] * 7})
    tests = pairwise_tests(values).set_index(["first", "second"])
    assert tests.drop(columns="level").loc["better", "worse"].tolist() == pytest.approx(
        [6, 0, 1, 2 / 64, 6 / 64]
    )
    assert tests.loc["better", "same"]["p"] == 1
    assert pairwise_tests(values.head(5))["p"].isna().all()


def test_the_quick_test_for_tied_ranks_is_scipys():
    differences = np.array([1.0, 1, -1, 2, 2, 3, -3, 4])
    (p,) = pairwise_tests(pd.DataFrame({"a": differences, "b": 0.0}))["p"]
    assert p == pytest.approx(stats.wilcoxon(differences).pvalue)


def test_friedman_worked_by_hand():
    """The same order on n instances gives a statistic of 2n, and with three variants p = exp(-n)."""
    ranks, p = friedman(pd.DataFrame({"a": [1] * 6, "b": [2] * 6, "c": [3] * 6}))
    assert (ranks.tolist(), p) == ([1, 2, 3], pytest.approx(np.exp(-6)))


def test_the_bootstrap_interval_is_about_two_standard_errors():
    values = pd.DataFrame({"a": [-1.0, 1.0] * 200, "few": [1.0] * 5 + [np.nan] * 395})
    ends = bootstrap_means(values)
    assert ends.loc["a"].tolist() == pytest.approx([-0.098, 0.098], abs=0.015)
    assert ends.loc["few"].isna().all()


def _verdicts(instances, exact_trace, seeds=1):
    results = [
        make_result(
            algorithm=name,
            instance=str(k),
            seed=seed,
            primal=trace[-1][1] + k,
            primal_trace=[(t, v + k) for t, v in trace],
            dual=dual,
        )
        for k in range(instances)
        for seed in range(seeds)
        for name, trace, dual in (("tabu", [(0.1, 110)], None), ("tree", exact_trace, 50))
    ]
    return " ".join(compare(runs_frame(results), traces_frame(results))["gap"].verdicts)


@pytest.mark.parametrize(
    ("trace", "sentence"),
    [
        (
            [(0.05, 200), (1, 110), (2.5, 100)],
            "tree overtakes the heuristic tabu from a budget of 2.5 s.",
        ),
        ([(1, 200), (4, 110)], "draws level with the heuristic tabu from a budget of 4 s."),
        ([(0.05, 120)], "does not overtake"),
        ([(0.05, 100)], "is never behind"),
    ],
)
def test_when_the_exact_method_overtakes(trace, sentence):
    assert sentence in _verdicts(2, trace)


@pytest.mark.parametrize("tree_is_exact", [True, None])
def test_a_heuristic_with_a_bound_is_still_a_heuristic(tree_is_exact):
    results = [
        make_result(algorithm="lagrangian", exact=False, primal=100, dual=90),
        make_result(algorithm="lagrangian", seed=1, primal=100, dual=90),
        make_result(algorithm="tree", exact=tree_is_exact, primal=110, dual=95),
    ]
    verdicts = " ".join(compare(runs_frame(results), traces_frame(results))["gap"].verdicts)
    assert "The exact method tree does not overtake the heuristic lagrangian" in verdicts


def test_significance_takes_instances_and_not_seeds():
    assert "too few" in _verdicts(5, [(1, 100)], seeds=20)
    verdicts = _verdicts(8, [(1, 100)])
    assert "tree finds the best solutions: it is better than tabu on 8 of 8" in verdicts
    assert "In final value, tree is significantly better than tabu (p ≤ 0.0079)" in verdicts
    assert "No algorithm proves" in verdicts


def test_verdicts_count_only_shared_instances():
    results = [
        make_result(algorithm="a", instance="1", primal=101),
        make_result(algorithm="b", instance="1", primal=100),
        make_result(algorithm="b", instance="2", primal=100, reference=50),
    ]
    verdicts = " ".join(compare(runs_frame(results), traces_frame(results))["gap"].verdicts)
    assert "b finds the best solutions" in verdicts
    assert "only the 1 of 2 instances" in verdicts


def test_a_proof_without_a_value_has_no_gap():
    results = [
        make_result(algorithm="a", primal=101),
        make_result(algorithm="b", status="optimal", time=2.0),
    ]
    runs = compare(runs_frame(results), traces_frame(results))["gap"].runs.set_index("algorithm")
    assert (runs.loc["b", "primal_gap"], runs.loc["b", "primal_integral"]) == (0, 2)
