"""The whole analysis on simulated studies. `benchmarks/calibration.py` runs the same on many more."""

from functools import cache

import pandas as pd
import pytest
from scipy import stats

from benchmarks import calibration
from tests.support import THOROUGHNESS

STUDIES = 50 * THOROUGHNESS


def _assert_at_most_5_percent(errors):
    """A rate of 5% has one chance in a thousand of so many errors."""
    assert errors.sum().max() <= stats.binom.ppf(0.999, len(errors), 0.05), errors.mean()


@cache
def _alike(name):
    design = calibration.ALIKE[name]
    return calibration.false_winners(design, STUDIES // (1 + design.variants // 10))


@cache
def _planted(name):
    return calibration.true_winners(*calibration.PLANTED[name], STUDIES)


@pytest.mark.parametrize("name", calibration.ALIKE)
def test_among_equals_no_kind_of_sentence_names_a_winner_too_often(name):
    _assert_at_most_5_percent(_alike(name))


@pytest.mark.parametrize("name", calibration.PLANTED)
def test_a_planted_difference_is_found_about_as_often_as_by_the_textbook(name):
    studies = _planted(name)
    assert studies["textbook"].mean() > 0.3
    assert studies["found"].mean() >= 0.75 * studies["textbook"].mean()
    _assert_at_most_5_percent(studies[["interval"]])


def test_so_it_is_over_all_designs_together():
    _assert_at_most_5_percent(pd.concat(map(_alike, calibration.ALIKE)))
    studies = pd.concat(map(_planted, calibration.PLANTED))
    _assert_at_most_5_percent(studies[["interval"]])
    assert studies["found"].mean() >= 0.93 * studies["textbook"].mean()


def test_true_early_leads_bring_no_false_late_ones():
    studies = calibration.late_leads(STUDIES)
    assert studies["early"].mean() > 0.9
    _assert_at_most_5_percent(studies[["late"]])


@pytest.mark.parametrize("instances", [8, 30])
def test_the_budget_of_catching_up_is_shown_and_covered(instances):
    studies = calibration.catching_up(instances, STUDIES)
    assert studies["shown"].mean() > 0.9
    _assert_at_most_5_percent(studies[["interval"]])


def test_the_summarys_intervals_cover():
    _assert_at_most_5_percent(calibration.summary_intervals(6, 2, STUDIES))
