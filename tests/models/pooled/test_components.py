import holidays
import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of

DAYS = pd.date_range("2019-11-04", "2024-01-07")
AHEAD = slice(-28, None)


@pytest.fixture(scope="module")
def simulated():
    """A made-up service whose effects are known, and a forecast of it over Christmas."""
    rng = np.random.default_rng(0)
    temperature, staff = rng.normal(10, 3, len(DAYS)), rng.choice([9.0, 10, 11], len(DAYS))
    ratios = {
        "season": np.exp(0.1 * np.cos(2 * np.pi * DAYS.dayofyear.to_numpy() / 365.25)),
        "weekday": np.exp(np.array([0.12, 0.03, 0, 0, 0, -0.05, -0.1]))[DAYS.dayofweek],
        "holidays": np.where(DAYS.strftime("%m%d") == "1225", 0.7, 1),
        "weather": np.exp(0.01 * (temperature - 10)),
        "covariates": np.exp(0.05 * (staff - 10)),
    }
    expected, truth = np.full(len(DAYS), 3000.0), {}
    for name, ratio in ratios.items():
        truth[name], expected = (expected * (ratio - 1))[AHEAD], expected * ratio
    result = hts.forecast(
        demand_of(rng.poisson(np.outer([1 / 3, 2 / 3], expected))[:, :-28], start=DAYS[0]),
        horizon=28,
        paths=200,
        holidays="GB-WLS",
        weather=pd.DataFrame({"date": DAYS, "tmean": temperature}),
        future_weather="observed",
        covariates=pd.DataFrame({"date": DAYS, "staff": staff}),
    )
    return result, truth


def test_the_components_recover_known_effects(simulated):
    result, truth = simulated
    found = (
        result.components.query("level == 'total'").pivot(index="date", columns="component", values="amount").fillna(0)
    )
    assert found["level"].to_numpy() == pytest.approx(3000, rel=0.01)
    for name, amounts in truth.items():
        assert np.abs(found[name] - amounts).mean() < 15, name
        assert np.abs(found[name] - amounts).max() < 30 + 0.1 * np.abs(amounts).max(), name
    assert found["trend"].abs().max() < 15 and found["reconciliation"].abs().max() < 1


def test_christmas_is_one_line_with_its_whole_effect(simulated):
    table = simulated[0].tables["pooled_holidays"].set_index("holiday")
    christmas = table.loc[holidays.country_holidays("GB", subdiv="WLS", years=2023)["2023-12-25"]]
    assert christmas["estimate"] == pytest.approx(np.log(0.7), abs=3 * christmas["std_error"])
    assert christmas["std_error"] < 0.02
    assert not table.index.isin(["25 December", "christmas_day", "public_holiday"]).any()


def test_a_shut_day_is_a_component_of_its_own():
    values = np.random.default_rng(0).poisson(50, 140) * np.resize([1, 1, 1, 1, 1, 0, 0], 140)
    components = hts.forecast(demand_of(values), horizon=7, paths=20).components
    closed = components[components["component"] == "closed"]
    assert closed["date"].dt.day_name().tolist() == ["Saturday", "Sunday"]
    assert closed["amount"].to_numpy() == pytest.approx(-50, rel=0.1)
