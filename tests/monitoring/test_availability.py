import numpy as np

import hts
from hts.monitoring.availability import availability, sickness
from tests.panels import demand_of

WEEK = np.array([1.5, 1.1, 1, 1, 1, 0.8, 0.6])


def test_availability_by_hand_past_a_holiday_an_empty_week_and_a_shut_sunday():
    weeks = [[4, 2, 1, 1, 1, 1, 0], [6, 2, 2, 4, 4, 2, 0], [90, 1, 1, 1, 1, 1, 0], [0] * 7, [7, 3, 0, 0, 0, 0, 0]]
    counts = np.array([[9.0, 9, *np.ravel(weeks)]])
    shares = availability(counts, first_weekday=5, holiday=np.arange(37) == 18, weeks=2)
    assert np.isnan(shares[0, :9]).all()
    np.testing.assert_allclose(shares[0, 9:16], [0.4, 0.2, 0.1, 0.1, 0.1, 0.1, 0])
    np.testing.assert_allclose(shares[0, 30:], [0.35, 0.15, 0.1, 0.15, 0.15, 0.1, 0])
    np.testing.assert_allclose(sickness(counts, shares)[0, 30:], [20, 20, 0, 0, 0, 0, np.nan])


def test_sickness_has_no_weekday_pattern():
    y = np.random.default_rng(0).poisson(200 * np.resize(WEEK, 700))
    table = hts.sickness_availability(demand_of(y))[70:]
    np.testing.assert_allclose(table.groupby(table["date"].dt.dayofweek)["sickness"].mean(), 1400, rtol=0.015)
