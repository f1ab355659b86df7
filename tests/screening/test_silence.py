import numpy as np
import pytest

from tests.panels import crossed
from tests.screening.extracts import counts, found, screened

WEEKDAYS = 100 * np.array([1, 1, 1, 1, 1, 0, 0])


def test_a_gap_in_the_past_is_unknown_and_named_by_the_whole_site():
    hierarchy = crossed()
    values = counts(*[0.05, 0.8, 6, 40] * 3)
    site = (hierarchy.bottom_keys["site"] == "s1").to_numpy()
    values[site, 100:130] = 0
    result = screened(values, hierarchy)
    (finding,) = result.findings
    assert hierarchy.describe(finding.series) == "region=r1, site=s1"
    assert np.isnan(result.values).sum() == np.isnan(result.values[site, 100:130]).sum() == 4 * 30


def test_a_trickle_is_a_silence():
    values = counts(1000, 500)
    values[0, 200:210] = 3
    assert found(screened(values)) == [("silence", 1, 200, 209)]


def test_a_weekday_clinics_gap_leaves_out_its_weekends_at_either_end():
    values = counts(WEEKDAYS, 50)
    values[0, 140:147] = 0
    assert found(screened(values)) == [("silence", 1, 140, 144)]


@pytest.mark.parametrize("rate", [0.02, 0.3, 2, WEEKDAYS])
def test_chance_and_closed_weekdays_are_no_silence(rate):
    assert not found(screened(counts(*[rate] * 40, periods=1000)))


def test_holidays_yearly_closures_and_habit_are_no_silence():
    values = counts(100, 100, 100, periods=800)
    values[0, [30, 120]] = values[1, 100:108] = values[1, 465:473] = 0
    values[2, np.random.default_rng(1).random(800) < 0.1] = 0
    assert not found(screened(values, holidays=[30, 120]))


def test_a_long_silence_stays_a_closure_and_is_news_for_a_quarter():
    values = counts(100, 100, periods=500)
    values[0, 380:] = 0
    recent = screened(values[:, :410])
    assert found(recent) == [("closure", 1, 380, 409)]
    assert not np.isnan(recent.values).any()
    assert not found(screened(values))


def test_demand_that_moves_to_a_neighbour_is_not_counted_twice():
    values = counts(100, 100, 100)
    values[1, -5:] += values[0, -5:]
    values[0, -5:] = 0
    np.testing.assert_array_equal(screened(values).values, values)


@pytest.mark.parametrize("seed", range(3))
def test_an_empty_winter_is_no_lost_feed(seed):
    rng, day = np.random.default_rng(seed), np.arange(3300)
    weather = np.repeat(rng.lognormal(0, 0.5, 330), 10)
    values = rng.poisson(np.outer([1, 0.8, 1.2, 0.6], weather * np.exp(-2 - 2.2 * np.cos(2 * np.pi * day / 365.25))))
    values[0, 3210:] = values[1, 1400:1520] = 0
    assert not found(screened(values))


def test_a_ward_whose_last_patients_leave_is_no_lost_feed_but_one_that_empties_at_once_is():
    rng = np.random.default_rng(0)
    beds = rng.poisson([[0.25], [3], [9]], (3, 300))
    for day in range(1, 300):
        beds[:, day] += rng.binomial(beds[:, day - 1], 0.9)
    beds[0, -16:] = [3, 3, 2, 2, 1, 1, *[0] * 10]
    beds[1, -3:] = 0
    assert found(screened(beds)) == [("silence", 2, 297, 299)]
