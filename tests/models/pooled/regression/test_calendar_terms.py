import holidays
import numpy as np
import pandas as pd
import pytest

import hts
from tests.models.known_service import DATES, HORIZON, PERIODS, TIME, against_truth, paths_of
from tests.panels import column_of, demand_of, history_of


def test_the_month_a_drifting_weekend_and_a_date_in_no_calendar_are_learned():
    weekend = 1 + 0.15 * np.linspace(0, 1, len(DATES)) * (DATES.dayofweek >= 5)
    monthly = 1 + 0.03 * np.cos(2 * np.pi * (DATES.day - 3) / 30.4)
    rate = np.asarray(3000 * weekend * monthly * (1 + 0.8 * (DATES.strftime("%m%d") == "0125")))
    history = history_of(demand_of(np.random.default_rng(0).poisson(rate[:PERIODS])), horizon=HORIZON)
    np.testing.assert_allclose(paths_of(history, 200)[0].mean(axis=1), rate[PERIODS:], rtol=0.03)


def test_new_year_peaks_and_rebounds_after_holidays_are_learned():
    holiday = TIME % 47 == 20
    pattern = (1 + 0.5 * (DATES.dayofyear == 1)) * (1 - 0.3 * holiday) * (1 + 0.2 * np.roll(holiday, 1))
    result, truth = against_truth(
        pattern, calendar=pd.DataFrame({"date": DATES, "public_holiday": holiday.astype(int)})
    )
    assert truth[0].max() > 1.5 * np.median(truth[0])
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.06)


def test_months_have_their_own_lengths_and_a_stock_does_not():
    rng, days = np.random.default_rng(0), pd.date_range("2023-07-01", periods=21, freq="MS").days_in_month.to_numpy()
    for rates in (1500 * days, np.full(21, 45_000)):
        result = hts.forecast(demand_of(rng.poisson(rates[:18]), freq="month", start="2023-07-01"), horizon=3)
        np.testing.assert_allclose(column_of(result)[0], rates[18:], rtol=0.015)


@pytest.mark.parametrize("model", ["pooled", "stepwise"])
def test_the_horizons_last_day_can_be_a_holidays_eve(model):
    dates = pd.date_range("2020-01-06", "2024-03-29")
    holiday = dates.isin(pd.DatetimeIndex(list(holidays.UK(subdiv="WLS", years=range(2020, 2025)))))
    demand = demand_of(np.random.default_rng(0).poisson(100 + 40 * (holiday[1:-1] & ~holiday[:-2])))
    result = hts.forecast(demand, models=model, holidays="GB-WLS", horizon=1)
    assert column_of(result)[0, 0] == pytest.approx(140, rel=0.1)


@pytest.mark.parametrize(("days", "eve"), [(107, 0), (108, 1)])
def test_a_calendar_may_end_with_the_horizon_or_reach_beyond_it(days, eve):
    calendar = pd.DataFrame({"date": DATES[:days], "match": (TIME[:days] % 20 == 7).astype(int)})
    assert history_of(demand_of(np.ones(100)), horizon=7, calendar=calendar).shifted("match", -1)[-1] == eve
