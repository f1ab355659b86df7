import numpy as np
import pytest

import hts
from tests.models.known_service import DATES, PERIODS, SIZES, against_truth
from tests.panels import column_of, demand_of


def test_series_from_one_a_month_to_thousands_a_day_get_their_level_and_inherit_the_calendar():
    result, truth = against_truth(1 + 0.8 * (DATES.dayofweek == 5), models="pooled")
    mean = column_of(result)[-12:]
    error = mean.mean(axis=1) / truth[-12:].mean(axis=1) - 1
    assert (np.abs(error) < 0.015 + 4 / np.sqrt(SIZES * PERIODS)).all()
    rare, saturday = mean[SIZES < 0.1].sum(axis=0), DATES[PERIODS:].dayofweek == 5
    assert rare[saturday].mean() / rare[~saturday].mean() == pytest.approx(1.7, rel=0.12)


@pytest.mark.parametrize(("freq", "periods", "year"), [("week", 260, 52.18), ("month", 96, 12), ("quarter", 48, 4)])
def test_longer_periods(freq, periods, year):
    time = np.arange(periods + 8)
    rates = np.outer([400, 900], 1.04 ** (time / year) * (1 + 0.2 * np.cos(2 * np.pi * time / year)))
    result = hts.forecast(demand_of(np.random.default_rng(0).poisson(rates[:, :periods]), freq=freq), horizon=8)
    np.testing.assert_allclose(column_of(result)[0], rates[:, periods:].sum(axis=0), rtol=0.04)
