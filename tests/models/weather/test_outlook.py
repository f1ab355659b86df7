import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import hts
from tests.models.temperature.admissions import made_up
from tests.panels import demand_of, draws_of, hierarchy_of


def test_beyond_the_forecasts_temperature_follows_the_climate_with_its_persistence():
    demand, options, _ = made_up(500, tmean=-0.3, intercept=14)
    result = hts.forecast(demand, save_paths=True, **options | {"horizon": 20})
    assert any("serve 7 days ahead" in note and "climate" in note for note in result.notes)
    totals = draws_of(result).sum(axis=0)
    assert np.corrcoef(totals[18], totals[19])[0, 1] == pytest.approx(0.7, abs=0.1)
    assert totals[19].std() > 1.3 * totals[0].std()


def test_the_weather_model_agrees_with_least_squares_in_every_city(shared_data):
    rows = pd.read_csv(shared_data / "us_temperature/forecasts.csv", parse_dates=["issued", "date"])
    assert_agrees_with_least_squares(rows)


def test_the_weather_model_agrees_with_least_squares_in_made_up_cities():
    rng, days = np.random.default_rng(0), pd.date_range("2014-07-01", "2015-06-30")
    frames = []
    for number, city in enumerate("ABCDEF"):
        observed = 2 * number + lfilter([3], [1, -0.8], rng.normal(size=len(days)))
        for lead in range(1, 7):
            forecast = 0.3 * number + (1 - 0.03 * lead) * observed + rng.normal(0, 1.5 + 0.2 * lead, len(days))
            issued = days - pd.Timedelta(days=lead)
            frames.append(
                pd.DataFrame({"city": city, "issued": issued, "date": days, "forecast": forecast, "observed": observed})
            )
    assert_agrees_with_least_squares(pd.concat(frames, ignore_index=True))


def assert_agrees_with_least_squares(rows):
    """`rows` holds forecasts for six cities at six leads, beside what was observed."""
    observed = rows.pivot_table("observed", "date", "city").asfreq("D").interpolate()[:"2015-06-20"]
    hierarchy = hierarchy_of("city", *((city,) for city in observed))
    demand = demand_of(np.random.default_rng(0).poisson(30, (6, 100)), hierarchy, start=observed.index[-100])
    weather = observed.melt(value_name="tmean", ignore_index=False)
    issued = rows.rename(columns={"forecast": "tmean"})
    found = hts.forecast(demand, models="temperature", horizon=6, weather=weather, weather_forecasts=issued)
    groups = found.tables["temperature_weather"].groupby(["city", "lead"])
    assert groups.ngroups == 36
    for (city, lead), posterior in groups:
        pairs = rows[
            (rows["city"] == city) & ((rows["date"] - rows["issued"]).dt.days == lead) & (rows["date"] <= "2015-06-20")
        ]
        oracle = sm.OLS(pairs["observed"], sm.add_constant(pairs["forecast"])).fit()
        assert (np.abs(posterior["estimate"].to_numpy()[:2] - oracle.params) < 0.06 * oracle.bse).all()
        assert posterior["estimate"].iloc[2] == pytest.approx(oracle.scale, rel=0.02)
