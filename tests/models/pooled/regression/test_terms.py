import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hts
from tests.models.known_service import DATES, against_truth
from tests.panels import column_of, demand_of


def test_covariates_and_weather_are_used():
    rng = np.random.default_rng(0)
    staff, tmean = rng.integers(8, 13, len(DATES)), 12 + lfilter([3], [1, -0.6], rng.normal(size=len(DATES)))
    inputs = {
        "covariates": pd.DataFrame({"date": DATES, "staff": staff}),
        "weather": pd.DataFrame({"date": DATES, "tmean": tmean}),
        "future_weather": "observed",
    }
    result, truth = against_truth(np.exp(0.05 * (staff - 10) - 0.02 * (tmean - 12)), **inputs)
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.04)
    assert "None of these models uses --weather; pooled does." in against_truth(1, models="naive", **inputs)[0].notes


def test_steep_lasting_heat_is_learned_from_summers_alone():
    rng, dates = np.random.default_rng(0), pd.date_range("2020-06-01", "2023-07-27")
    tmean = 24 + lfilter([2.5], [1, -0.6], rng.normal(size=len(dates)))
    rate = 30 * np.exp(lfilter([0.2, 0.04, 0.04], [1], np.maximum(tmean - 27, 0)) + 0.05 * (tmean - 24))
    summer = dates.month.isin([6, 7, 8, 9])
    demand = demand_of(np.where(summer, rng.poisson(rate), np.nan)[:-28], start="2020-06-01")
    weather = pd.DataFrame({"date": dates, "tmean": tmean})[summer]
    result = hts.forecast(demand, horizon=28, weather=weather, future_weather="observed", paths=200)
    np.testing.assert_allclose(column_of(result)[0], rate[-28:], rtol=0.15)


def test_a_weather_forecast_with_no_record_is_used_with_a_stated_error():
    rng = np.random.default_rng(0)
    tmean = 12 + 4 * rng.normal(size=400)
    issued = pd.DataFrame({"issued": DATES[399], "date": DATES[400:402], "tmean": [20.0, 4.0]})
    inputs = {"weather": pd.DataFrame({"date": DATES[:400], "tmean": tmean}), "weather_forecasts": issued}
    result = hts.forecast(demand_of(rng.poisson(500 * np.exp(0.03 * (tmean - 12)))), horizon=2, **inputs)
    np.testing.assert_allclose(column_of(result)[0], 500 * np.exp([0.24, -0.24]), rtol=0.04)
    assert any("from 1.75 °C at lead 1 to 2 °C at lead 2" in note for note in result.notes)
