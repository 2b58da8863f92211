"""Intervals and tests over instances. Each takes a frame of instances by variants, smaller being better."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

LEAST_INSTANCES = 6
"""With fewer, a two-sided Wilcoxon test cannot reach the 5% level."""

LEVEL = 0.05

_RESAMPLES = 1000
_LARGEST_ENUMERATED = 13
_MOST_RUNS_COUNTED = 60


def bootstrap_means(values: pd.DataFrame) -> pd.DataFrame:
    """For each variant, the `low` and `high` end of the 95% percentile interval of its mean."""
    from scipy import stats

    def interval(sample: NDArray[Any]) -> tuple[float, float]:
        if sample.size < LEAST_INSTANCES:
            return np.nan, np.nan
        options = {"n_resamples": _RESAMPLES, "method": "percentile", "batch": 200}
        low, high = stats.bootstrap([sample], np.mean, rng=0, **options).confidence_interval
        return low, high

    rows = [interval(np.sort(values[variant].dropna())) for variant in values]
    return pd.DataFrame(rows, values.columns, ["low", "high"], dtype=float)


def pairwise_tests(values: pd.DataFrame, by_sign: bool = False) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair, or the sign test, with Holm's correction over all.

    `first` is the one that the test favours, unless they are `level`. `p` is missing where there are
    too few instances.
    """
    rows = []
    for (first, own), (second, other) in combinations(
        zip(values.columns, values.to_numpy().T, strict=True), 2
    ):
        # Rounding lets differences that are equal but for floating point be tied.
        differences = np.round(own - other, 12)
        differences = differences[~np.isnan(differences)]
        untied = differences[differences != 0]
        ranks = np.sign(untied) if by_sign else _signed_ranks(untied)
        counts = [int((differences < 0).sum()), int((differences > 0).sum())]
        names = [first, second]
        if (ranks.sum(), counts[1]) > (0, counts[0]):
            names, counts = names[::-1], counts[::-1]
        p = np.nan
        if differences.size >= LEAST_INSTANCES:
            p = _sign_test(*counts) if by_sign else _wilcoxon(ranks)
        rows.append((*names, *counts, differences.size - sum(counts), p, ranks.sum() == 0))
    columns = ["first", "second", "better", "worse", "tied", "p", "level"]
    tests = pd.DataFrame(rows, columns=columns).astype({"p": float, "level": bool})
    return tests.assign(p_holm=holm(tests["p"]))


def rank_sum_test(first: NDArray[Any], second: NDArray[Any]) -> tuple[float, float]:
    """Mann and Whitney: the share of pairs in which `first` is less, ties counting half, and p.

    scipy's exact method ignores ties, which are the rule among final values. So for small samples
    the ways to each sum of ranks are counted here.
    """
    from scipy import stats

    doubled = np.rint(2 * stats.rankdata(np.concatenate([first, second]))).astype(int)
    size, observed = first.size, doubled[: first.size].sum()
    ahead = 1 - float(observed - size * (size + 1)) / (2 * size * second.size)
    if doubled.min() == doubled.max():
        return ahead, 1.0
    if doubled.size > _MOST_RUNS_COUNTED:
        test = stats.mannwhitneyu(doubled[:size], doubled[size:], method="asymptotic")
        return ahead, float(test.pvalue)
    ways = np.zeros((size + 1, doubled.sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    tail = min(ways[size, : observed + 1].sum(), ways[size, observed:].sum())
    return ahead, min(1.0, float(2 * tail / ways[size].sum()))


def instances_needed(comparisons: int) -> int:
    """The fewest with which one of so many corrected tests can be significant: 2 / 2^n is the least p."""
    return int(np.log2(2 * max(comparisons, 1) / LEVEL)) + 1


def holm(p: "pd.Series[float]") -> "pd.Series[float]":
    """The k-th smallest of m values is multiplied by m - k + 1, and none is less than an earlier one."""
    ordered = p.dropna().sort_values()
    return (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1.0).reindex(p.index)


def friedman(values: pd.DataFrame) -> "tuple[pd.Series[float], float]":
    """Mean ranks over the instances that all ran, and the test's p, which needs three variants."""
    from scipy import stats

    ranks = values.dropna().round(12).rank(axis=1)
    if len(ranks) < LEAST_INSTANCES or ranks.shape[1] < 3:
        return ranks.mean(), np.nan
    if (ranks.min(axis=1) == ranks.max(axis=1)).all():
        return ranks.mean(), 1.0
    return ranks.mean(), float(stats.friedmanchisquare(*ranks.to_numpy().T).pvalue)


def _sign_test(better: int, worse: int) -> float:
    from scipy import special

    return min(1.0, 2 * float(special.bdtr(min(better, worse), better + worse, 0.5)))


def _signed_ranks(differences: NDArray[Any]) -> NDArray[Any]:
    from scipy import stats

    return np.asarray(np.sign(differences) * stats.rankdata(np.abs(differences)))


def _wilcoxon(ranks: NDArray[Any]) -> float:
    from scipy import stats

    if ranks.size < 2:
        return 1.0
    if ranks.size <= _LARGEST_ENUMERATED and np.unique(np.abs(ranks)).size < ranks.size:
        # This is what `wilcoxon` does for small samples with ties, but many times faster.
        test = stats.permutation_test([ranks], np.sum, permutation_type="samples", vectorized=True)
        return float(test.pvalue)
    return float(stats.wilcoxon(ranks).pvalue)
