"""The tests and intervals, against scipy and by simulation."""

import numpy as np
import pytest
from scipy import stats

from boundbench.analysis import statistics
from tests.support import THOROUGHNESS

DRAWS = 2000 * THOROUGHNESS


def _at_most(rate, errors):
    """Whether so many errors are no surprise at this rate."""
    return np.sum(errors) <= stats.binom.ppf(0.999, len(errors), rate)


def test_holm_worked_by_hand():
    assert statistics.holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


@pytest.mark.parametrize("seed", range(12))
def test_wilcoxon_agrees_with_all_changes_of_sign_also_with_ties(seed):
    differences = np.random.default_rng(seed).integers(-3, 6, 11).astype(float)
    untied = differences[differences != 0]
    ranks = np.sign(untied) * stats.rankdata(np.abs(untied))
    expected = stats.permutation_test([ranks], np.sum, permutation_type="samples").pvalue
    assert statistics.signed_rank_test(differences)[1] == pytest.approx(expected)


@pytest.mark.parametrize("count", [40, 100, 101, 900])
def test_wilcoxon_agrees_with_scipy_on_many_instances(count):
    differences = np.random.default_rng(count).normal(2 / count**0.5, 1, count)
    expected = stats.wilcoxon(differences, method="exact" if count < 200 else "approx").pvalue
    assert statistics.signed_rank_test(differences)[1] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("seed", range(20))
def test_the_rank_sum_test_agrees_with_all_permutations(seed):
    rng = np.random.default_rng(seed)
    first, second = (rng.choice([0, 1, 2, 3, np.inf], rng.integers(2, 7)) for _ in range(2))
    ranks = np.split(stats.rankdata(np.concatenate([first, second])), [first.size])
    expected = stats.permutation_test(ranks, lambda a, _: a.sum()).pvalue
    ahead = np.mean((first[:, None] < second) + 0.5 * (first[:, None] == second))
    assert statistics.rank_sum_test(first, second) == pytest.approx((ahead, expected))


@pytest.mark.parametrize("count", [6, 7, 8, 12, 30, 120])
@pytest.mark.parametrize("skew", [0.1, 1.5, 3.0])
def test_the_interval_of_a_typical_lead_covers_it_however_skewed(count, skew):
    rng = np.random.default_rng(count)
    truth = np.median(rng.lognormal(0, skew, (10**6, 2)).mean(axis=1))
    samples = rng.lognormal(0, skew, (DRAWS // (1 + count // 30), count))
    low, high = np.array([statistics.typical_interval(own, own, 0.05) for own in samples]).T
    assert _at_most(0.05, (low > truth) | (high < truth))
    assert np.median(high / low) < np.exp(20 * skew / count**0.5)


def test_of_very_many_instances_the_interval_is_as_narrow_as_theory_says():
    sample = np.random.default_rng(0).normal(1, 1, 20_000)
    low, high = statistics.typical_interval(sample, sample, 0.05)
    assert low < statistics.typical_difference(sample) < high
    assert 1 < (high - low) / (2 * 1.96 * (np.pi / 3 / sample.size) ** 0.5) < 1.4


@pytest.mark.parametrize("count", [6, 9, 40])
def test_the_interval_of_a_median_covers_it(count):
    samples = np.random.default_rng(count).lognormal(0, 3, (DRAWS, count))
    low, high = np.array([statistics.median_interval(own, 0.05) for own in samples]).T
    assert np.isfinite(high).all()
    assert _at_most(0.05, (low > 1) | (high < 1))


@pytest.mark.parametrize(("count", "seeds"), [(6, 1), (20, 1), (100, 1), (10, 5)])
@pytest.mark.parametrize("chances", [(0.5, 0.5), (0.97, 0.6), (1.0, 0.9)])
def test_the_intervals_of_shares_cover_them(count, seeds, chances):
    rng = np.random.default_rng(count)
    own, other = (rng.binomial(seeds, chance, (DRAWS, count)) / seeds for chance in chances)
    low, high = np.array([statistics.share_interval(each.sum(), count) for each in other]).T
    assert _at_most(0.05, (low > chances[1]) | (high < chances[1]))
    low, high = np.array([statistics.net_share_interval(each, 0.05) for each in own - other]).T
    assert _at_most(0.05, (low > chances[0] - chances[1]) | (high < chances[0] - chances[1]))


def test_too_few_instances_have_no_interval():
    sample = np.arange(1.0, 6)
    assert np.isnan(statistics.typical_interval(sample, sample, 0.05)).all()
    assert np.isnan(statistics.median_interval(sample, 0.05)).all()


def test_as_many_instances_as_are_said_to_be_needed_mostly_decide():
    rng = np.random.default_rng(0)
    pilot = stats.norm.ppf(np.linspace(0.025, 0.975, 20), 0.3)
    needed = statistics.instances_needed(pilot, 0.05)
    found = [
        statistics.signed_rank_test(own)[1] < 0.05 for own in rng.normal(0.3, 1, (500, needed))
    ]
    assert 0.7 < np.mean(found) < 0.92
    assert statistics.instances_needed(np.array([1.0, *[0] * 11]), 0.05) == 72
