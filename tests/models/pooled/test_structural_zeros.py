import holidays
import numpy as np
import pandas as pd
import pytest

import hts
from hts.models.pooled.cascade import cascade
from hts.models.pooled.counts import Counts
from tests.panels import column_of, crossed, demand_of, history_of


def open_days(values, hierarchy=None, **options):
    history = history_of(demand_of(values, hierarchy), horizon=7, **options)
    return Counts.of(history, cascade(history.hierarchy)).open


def test_a_weekday_clinic_has_poisson_ranges_and_exact_zeros_beside_a_site_that_never_shuts():
    weekday = np.arange(140) % 7 < 5
    counts = np.random.default_rng(0).poisson([160 * weekday, np.full(140, 90)])
    result = hts.forecast(demand_of(counts), horizon=7)
    figures = np.array([column_of(result, name)[1] for name in ("q05", "mean", "q95")]).T
    np.testing.assert_allclose(figures[:5], [[139, 160, 181]] * 5, rtol=0.04)
    assert not figures[5:].any()
    np.testing.assert_allclose(column_of(result)[2], 90, rtol=0.05)


def test_holidays_that_were_always_shut_are_zero():
    dates = pd.date_range("2022-12-28", "2026-01-02")
    shut = pd.DatetimeIndex(list(holidays.UK(subdiv="ENG", years=range(2022, 2027))))
    working = (dates.dayofweek < 5) & ~dates.isin(shut)
    counts = np.random.default_rng(0).poisson(160 * working[:-14])
    result = hts.forecast(demand_of(counts, start="2022-12-28"), horizon=14, holidays="GB-ENG")
    np.testing.assert_allclose(column_of(result)[0], 160 * working[-14:], rtol=0.06)


def test_a_rare_series_shuts_with_its_site_and_one_stray_row_changes_nothing():
    rates = np.outer([0.02, 30, 0.02, 30], np.ones(210))
    rates[:2, 6::7] = 0
    counts = np.random.default_rng(0).poisson(rates)
    counts[1, -1] = 1
    assert np.argwhere(~open_days(counts, crossed(2, 2))[:, -7:]).tolist() == [[0, 6], [1, 6]]


def test_a_changed_timetable_is_followed():
    counts = np.random.default_rng(0).poisson(40, (2, 700))
    counts[0, 5:665:7] = counts[1, 565::7] = 0
    open_ = open_days(counts)
    assert np.array_equal(open_[:, :700], counts > 0)
    assert open_[:, -2].tolist() == [True, False]


@pytest.mark.parametrize("batch", [1, 30])
def test_rare_and_bursty_series_are_not_shut(batch):
    rng = np.random.default_rng(0)
    rates = np.geomspace(0.01, 3, 200)[:, None] * np.resize([1, 1, 1, 1, 1, 0.6, 0.6], 730)
    assert open_days(batch * rng.poisson(rates), holidays="GB-ENG")[:, -7:].all()
