import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, answered, asked, sites

WEEKLY = np.random.default_rng(0).poisson(340, 8)


def on_one_day(weekday, between):
    return np.where(DAYS.dayofweek == weekday, WEEKLY.repeat(7), between)


@pytest.mark.parametrize(
    ("values", "first"),
    [(on_one_day(6, np.nan), 6), (on_one_day(0, np.nan), 0), (on_one_day(6, 0), 6), (WEEKLY.repeat(7), 0)],
)
def test_weekly_values_on_daily_rows_become_weeks(values, first):
    demand = answered(sites(York=values))
    assert (demand.freq.name, demand.freq.week_ending) == ("week", first == 6)
    assert demand.dates.equals(DAYS[first::7])
    np.testing.assert_array_equal(demand.values[0], WEEKLY)
    assert answered(sites(York=values), 1).freq.name == "day"


def test_blanks_between_are_a_stop_whose_advice_gives_the_weeks():
    with pytest.raises(hts.InputError, match="--values-per week --week-start monday --week-ending"):
        hts.read(sites(York=on_one_day(6, np.nan)))


@pytest.mark.parametrize("copied", [False, True])
def test_monthly_values_on_daily_rows(copied):
    days = pd.date_range("2024-01-01", "2024-08-31")
    demand = answered(pd.Series(WEEKLY[days.month - 1], days).where(days.is_month_end | copied))
    assert (demand.freq.name, demand.values[0].tolist()) == ("month", WEEKLY.tolist())


def test_daily_values_on_hourly_rows():
    demand = answered(pd.Series(WEEKLY.repeat(24), pd.date_range("2024-01-01", periods=192, freq="h")), freq="hour")
    assert (demand.freq.name, demand.values[0].tolist()) == ("day", WEEKLY.tolist())


def test_rolling_sums_of_seven_days():
    daily = pd.Series(np.random.default_rng(0).poisson(50, 364), pd.date_range("2024-01-01", periods=364))
    demand = answered(daily.rolling(7).sum().dropna())
    np.testing.assert_array_equal(demand.values[0], daily.to_numpy().reshape(-1, 7).sum(axis=1))


def test_one_site_that_reports_weekly_is_named(parts):
    rows = sites(York=parts["York"], Hull=on_one_day(6, np.nan))
    assert "site=Hull" in asked(rows, structure="site").warning
    assert answered(rows, structure="site").values.sum() == rows["calls"].sum()


@pytest.mark.parametrize("between", [np.nan, 0])
def test_daily_reports_that_turn_weekly(between):
    daily = np.random.default_rng(0).poisson(50, 140)
    counts = pd.Series(np.r_[daily, on_one_day(6, between)], pd.date_range("2024-01-01", periods=196))
    assert "lately" in asked(counts).text
    assert answered(counts).values[0].tolist() == [*daily.reshape(-1, 7).sum(axis=1), *WEEKLY]


def test_a_weekly_clinic_beside_daily_ones_is_not_doubted(parts):
    assert asked(sites(**parts, Eye=on_one_day(2, 0) // 10), structure="site") is None
