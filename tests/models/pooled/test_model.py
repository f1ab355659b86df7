from dataclasses import replace

import numpy as np
import pytest

import hts
from tests.models.known_service import DATES, PERIODS, SIZES, against_truth, paths_of
from tests.panels import column_of, demand_of, history_of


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


def test_a_series_seen_in_one_summer_may_return_in_the_next():
    rng, day = np.random.default_rng(0), np.arange(486)
    counts = rng.poisson([np.full(486, 50), 42 * np.exp(-(((day - 200) / 25) ** 2))])
    history = history_of(demand_of(counts, start="2024-01-01"), horizon=84)
    values = history.hierarchy.aggregate(counts.astype(np.float32))
    falls, heat = paths_of(replace(history, values=values))[1:, :, :]
    assert np.quantile(heat[0], 0.95) <= 2
    assert np.quantile(heat[-4], 0.05) <= 40 <= np.quantile(heat[-4], 0.95) < 200
    np.testing.assert_allclose(falls.mean(axis=1), 50, rtol=0.1)
