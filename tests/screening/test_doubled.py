import numpy as np
import pytest

from hts.screening.screen import screen
from tests.hours import SHAPE, hours_of
from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize("span", [slice(393, 400), slice(100, 190)])
def test_doubled_counts_are_halved(span):
    clean = counts(200, 100, 3)
    values = clean.copy()
    values[:, span] *= 2
    np.testing.assert_array_equal(screened(values).values, clean)


def test_a_few_even_counts_with_sheer_edges_are_enough():
    clean = counts(200)
    values = clean.copy()
    values[0, -5:] *= 2
    np.testing.assert_array_equal(screened(values).values, clean)


def test_a_doubled_night_is_found_though_it_stays_below_the_days_level():
    clean = counts(300 * SHAPE, periods=24 * 70)
    values = clean.copy()
    values[0, 24 * 60 - 1 : 24 * 60 + 7] *= 2
    np.testing.assert_array_equal(screen(hours_of(values), np.zeros(24 * 70, bool)).values, clean)


def test_a_doubling_is_found_in_a_series_that_wanders_as_far():
    clean = counts(60 * np.exp(0.5 * np.sin(np.arange(400) / 9)))
    values = clean.copy()
    values[0, 300:320] *= 2
    np.testing.assert_array_equal(screened(values).values, clean)


def test_even_counts_after_a_gap_are_not_taken_for_a_doubling():
    values = counts(200)
    values[0, 350:390], values[0, 390:] = 0, values[0, 390:] // 2 * 2
    assert found(screened(values)) == [("silence", 0, 350, 389)]


@pytest.mark.parametrize("rounding", [1, 10])
def test_a_real_doubling_is_left_alone(rounding):
    rate = np.where(np.arange(400) >= 393, 400, 200)
    assert not found(screened(np.round(counts(rate, rate) / rounding) * rounding))


def test_a_stock_that_stays_even_is_not_doubled():
    values = counts(0, 50)
    values[0] = np.repeat(np.random.default_rng(0).poisson(1.2, 40), 10)
    values[0, -30:] = np.repeat([2, 4, 6], 10)
    assert not found(screened(values))
