import numpy as np
import pandas as pd
import pytest

import hts
from hts.models.pooled.regression.marked_dates import marked_dates
from tests.panels import column_of, demand_of, history_of

DAYS = pd.date_range("2020-01-06", "2024-02-09")
CARNIVALS = pd.DatetimeIndex(["2020-02-25", "2021-02-16", "2022-03-01", "2023-02-21"])


def marked(counts):
    history = history_of(demand_of(counts))
    return list(marked_dates(history, np.zeros(len(history.timeline), bool)))


@pytest.mark.parametrize("years", [2, 5])
def test_heavy_tails_seldom_mark_a_date(years):
    shocks = np.random.default_rng(years).standard_t(2, (30, 365 * years)).clip(-15, 15)
    assert sum(len(marked(np.round(900 + 30 * each))) for each in shocks) <= 4


@pytest.mark.parametrize(("years", "found"), [([2020], []), ([2020, 2022], []), ([2020, 2021, 2023], ["19 July"])])
def test_the_years_in_which_a_date_was_ordinary_count_against_it(years, found):
    busy = DAYS.isin(pd.DatetimeIndex([f"{year}-07-19" for year in years]))
    assert marked(np.random.default_rng(0).poisson(900 + 300 * busy)) == found


def test_a_date_seen_twice_is_forecast_and_named():
    days = pd.date_range("2020-01-06", "2022-10-27")
    counts = np.random.default_rng(0).poisson(np.where(days.strftime("%m%d") == "1031", 120, 35))
    result = hts.forecast(demand_of(counts), horizon=7, paths=50)
    np.testing.assert_allclose(column_of(result)[0], [35, 35, 35, 120, 35, 35, 35], rtol=0.2)
    assert any("31 October has stood out" in note for note in result.notes)
    named = result.components.query("component == '31 October'")
    assert named["date"].tolist() == [pd.Timestamp("2022-10-31")]
    assert named["amount"].item() == pytest.approx(85, rel=0.25)


def test_a_day_that_moves_with_easter_is_found_by_the_hour():
    hours = pd.date_range("2021-06-01", "2024-02-11 23:00", freq="h")
    counts = np.random.default_rng(0).poisson(np.where(hours.normalize().isin(CARNIVALS), 432, 270) / 24)
    demand = hts.read(pd.Series(counts, hours, name="calls"), freq="hour")
    result = hts.forecast(demand, horizon=72, holidays="BR", paths=20)
    np.testing.assert_allclose(column_of(result)[0].reshape(3, 24).sum(axis=1), [270, 432, 270], rtol=0.08)
    assert any("47 days before Easter Sunday" in note for note in result.notes)
