"""Tests and intervals. Those over instances take one difference for each, which is 0 for a tie."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

LEVEL = 0.05
ENDLESS = 1e150
"""Stands for an infinite difference. Unlike infinity, it cancels with its negative."""

_MOST_RANKS_COUNTED = 100
_MOST_RUNS_COUNTED = 60
_MOST_AVERAGED = 1000
_FAR_TAIL = 0.2
"""With the worst skew, an end of Wilcoxon's interval fails 1.6 times as often as it should. The end
that is far from zero decides nothing, and makes up for that with a fifth of its chance."""
_POWER = 0.8
_NORMAL = NormalDist()


def signed_rank_test(differences: Floats) -> tuple[float, float]:
    """Return Wilcoxon's standardised statistic and its two-sided p, which is exact up to 100 untied."""
    untied = differences[differences != 0]
    if not untied.size:
        return 0.0, 1.0
    ranks = _doubled_ranks(np.abs(untied))
    balance, spread = np.sign(untied) @ ranks, math.sqrt(np.square(ranks, dtype=float).sum())
    if untied.size > _MOST_RANKS_COUNTED:
        tail = special.ndtr((ranks.min() - abs(balance)) / spread)
    else:
        tail = _rank_sums(*np.sort(ranks).tolist())[int(ranks.sum() - abs(balance)) // 2]
    return float(balance / spread), min(1.0, 2 * float(tail))


def typical_difference(differences: Floats) -> float:
    """Return Hodges and Lehmann's estimate: the median of the means of any two differences."""
    return _unbounded(np.median(_means_of_two(differences)))


def typical_interval(lowest: Floats, highest: Floats, level: float) -> tuple[float, float]:
    """Return the interval of `typical_difference` that goes with Wilcoxon's test, or NaN for too few.

    Each difference is known to lie between its `lowest` and its `highest`.
    """
    count = lowest.size
    if count < least_untied(level):
        return math.nan, math.nan
    near, far = _share_outside(count, level / 2), _share_outside(count, _FAR_TAIL * level / 2)
    below, above = _means_of_two(lowest), _means_of_two(highest)
    middle = (np.median(below) + np.median(above)) / 2
    left, right = (near, far) if middle >= 0 else (far, near)
    low, high = below[round(left * below.size)], above[-1 - round(right * above.size)]
    if count < least_untied(_FAR_TAIL * LEVEL):
        # Not even the farthest difference is far enough, so that end gets twice its distance.
        low, high = (low, 2 * high - middle) if middle >= 0 else (2 * low - middle, high)
    return _unbounded(low), _unbounded(high)


def median_interval(values: Floats, level: float) -> tuple[float, float]:
    """Return the interval between two of the values that holds for any distribution, or NaN for too few."""
    outside = int((special.bdtr(np.arange(values.size), values.size, 0.5) <= level / 2).sum()) - 1
    if outside < 0:
        return math.nan, math.nan
    ordered = np.sort(values)
    return float(ordered[outside]), float(ordered[-1 - outside])


def share_interval(successes: float, count: int, level: float = LEVEL) -> tuple[float, float]:
    """Return Clopper and Pearson's interval. Partial successes vary less than whole ones, so it holds."""
    failures = count - successes
    low = special.betaincinv(successes, failures + 1, level / 2) if successes > 0 else 0.0
    high = special.betaincinv(successes + 1, failures, 1 - level / 2) if failures > 0 else 1.0
    return float(low), float(high)


def net_share_interval(differences: Floats, level: float) -> tuple[float, float]:
    """Return the interval of the mean of differences from -1 to 1.

    It combines those of the gains and of the losses, with their correlation (Newcombe 1998).
    """
    gain, loss = differences.clip(min=0), (-differences).clip(min=0)
    gains, losses = (
        np.abs(np.array(share_interval(part.sum(), part.size, level)) - part.mean())
        for part in (gain, loss)
    )
    spread = gain.std() * loss.std()
    opposition = gain.mean() * loss.mean() / spread if spread else 0.0
    below, above = np.sqrt(gains**2 + losses[::-1] ** 2 + 2 * opposition * gains * losses[::-1])
    return float(max(differences.mean() - below, -1)), float(min(differences.mean() + above, 1))


def sign_test(better: Any, worse: Any) -> Floats:
    """Return the two-sided p for each pair of counts."""
    return np.asarray(
        np.minimum(2 * special.bdtr(np.minimum(better, worse), better + worse, 0.5), 1)
    )


def rank_sum_test(first: NDArray[Any], second: NDArray[Any]) -> tuple[float, float]:
    """Mann and Whitney: the share of pairs in which `first` is less, ties counting half, and p.

    scipy's exact method ignores ties, which are the rule among final values. So for small samples
    the ways to each sum of ranks are counted here.
    """
    doubled = _doubled_ranks(np.concatenate([first, second]))
    size, observed = first.size, doubled[: first.size].sum()
    ahead = 1 - float(observed - size * (size + 1)) / (2 * size * second.size)
    if doubled.min() == doubled.max():
        return ahead, 1.0
    if doubled.size > _MOST_RUNS_COUNTED:
        from scipy import stats

        test = stats.mannwhitneyu(doubled[:size], doubled[size:], method="asymptotic")
        return ahead, float(test.pvalue)
    ways = np.zeros((size + 1, doubled.sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    tail = min(ways[size, : observed + 1].sum(), ways[size, observed:].sum())
    return ahead, min(1.0, float(2 * tail / ways[size].sum()))


def holm(p: NDArray[Any]) -> Floats:
    """Correct m values: the k-th smallest is multiplied by m - k + 1, and their order is kept."""
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1.0)
    return corrected


def least_untied(level: float) -> int:
    """Return the fewest untied instances that can be significant: of n, the least p is 2 / 2^n."""
    return int(math.log2(2 / level)) + 1


def instances_needed(differences: Floats, level: float) -> int:
    """Return about how many instances like these would show their difference in four studies of five.

    A difference of less than one standard error is taken to be that large.
    """
    count, untied = differences.size, differences[differences != 0]
    if not untied.size:
        return math.ceil(least_untied(level) / share_interval(0, count)[1])
    fewest = least_untied(level) * count / untied.size
    if (untied > 0).all() or (untied < 0).all():
        return max(math.ceil(fewest), count + 1)
    wanted = _NORMAL.inv_cdf(1 - level / 2) + _NORMAL.inv_cdf(_POWER)
    seen = max(abs(signed_rank_test(differences)[0]), 1.0)
    return math.ceil(max(fewest, count + 1, count * (wanted / seen) ** 2))


def _doubled_ranks(values: NDArray[Any]) -> NDArray[np.intp]:
    """Twice the ranks, so that the mean ranks of ties are whole."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1


@lru_cache(512)
def _rank_sums(*ranks: int) -> Floats:
    """Return for each sum the chance that a random subset of the ranks has at most that sum."""
    ways = np.zeros(sum(ranks) // 2 + 1)
    ways[0] = 0.5 ** len(ranks)
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return np.asarray(np.cumsum(ways))


def _share_outside(count: int, tail: float) -> float:
    """Return the share of the means of two that lie beyond an end of the interval."""
    means = count * (count + 1) // 2
    if count <= _MOST_RANKS_COUNTED:
        return max(int((_rank_sums(*range(1, count + 1)) <= tail).sum()) - 1, 0) / means
    spread = math.sqrt(means * (2 * count + 1) / 12)
    thinning = 1 / _MOST_AVERAGED if count > _MOST_AVERAGED else 0.0
    return math.floor(means / 2 + _NORMAL.inv_cdf(tail) * spread - 0.5) / means - thinning


def _means_of_two(differences: Floats) -> Floats:
    """Return them in order, each difference with itself included. Of very many, quantiles stand for all."""
    count = min(differences.size, _MOST_AVERAGED)
    some = np.sort(differences)[(2 * np.arange(count) + 1) * differences.size // (2 * count)]
    return np.asarray(np.sort(np.add.outer(some, some)[np.tri(count, dtype=np.bool_)]) / 2)


def _unbounded(value: Any) -> float:
    return math.copysign(math.inf, value) if abs(value) > math.sqrt(ENDLESS) else float(value)
