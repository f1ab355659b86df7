import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of


@pytest.mark.parametrize("model", ["glm", "temperature"])
def test_a_regression_recovers_its_weekday_and_weather_in_the_datas_units(model):
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-06", periods=350)
    temperature, weekday = rng.normal(10, 3, 350), np.resize([60, 10, 10, 10, 10, -50, -50], 350)
    weather = 5 * (temperature - 10) * (model == "temperature")
    result = hts.forecast(
        demand_of(rng.poisson(900 + weekday + weather)[:-14]),
        models=model,
        horizon=14,
        paths=400,
        weather=pd.DataFrame({"date": days, "tmean": temperature, "tmin": rng.normal(5, 2, 350)}),
        future_weather="observed",
    )
    found = result.components.pivot(index="date", columns="component", values="amount").fillna(0)
    assert found["level"].to_numpy() == pytest.approx(900, abs=8)
    standard_error = np.sqrt(900 / 48)
    assert found["weekday"].to_numpy() == pytest.approx(weekday[-14:], abs=3.5 * standard_error)
    assert np.abs(found.get("weather", 0) - weather[-14:]).max() < 8
    assert found["reconciliation"].abs().max() < 2
