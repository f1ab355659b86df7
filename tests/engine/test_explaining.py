import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import column_of, demand_of, service


class Rising(hts.Model):
    block_size = 5

    def fit(self, history):
        level = history.values.mean(axis=1, keepdims=True)
        parts = {"level": level + np.zeros(history.horizon), "growth": 0.01 * level * np.arange(history.horizon)}
        residuals = history.residuals(level)
        simulate = hts.Bootstrap(sum(parts.values()), residuals)
        return hts.Fit(residuals, simulate, components=lambda rows: {name: each[rows] for name, each in parts.items()})


def amounts_of(result):
    keys = ["level", *result.record["data"]["keys"], "date"]
    wide = result.components.pivot_table("amount", keys, "component", "sum", fill_value=0, observed=True)
    return wide.loc[pd.MultiIndex.from_frame(result.summary()[keys])]


@pytest.mark.parametrize("models", ["naive", "pooled,glm,naive", [Rising(), "pooled"]])
def test_components_add_up_to_every_mean_whatever_the_models(models):
    held = pd.DataFrame({"site": ["s1"], "date": "2020-05-27", "percent": 50})
    result = hts.forecast(service(140), models=models, horizon=7, paths=60, overrides=held)
    assert " ".join(result.components) == "level region site kind date component amount"
    amounts = amounts_of(result)
    np.testing.assert_allclose(amounts.sum(axis=1), result.summary()["mean"], atol=1e-8)
    assert ("other models" in amounts) == (models == "pooled,glm,naive")
    site = amounts.loc["region/site", "r1", "s1", "(all)"]
    np.testing.assert_allclose(site["override"], site.sum(axis=1) * [0, 0, 1 / 3, 0, 0, 0, 0], atol=0.2)


def test_a_users_components_reach_their_own_series_across_blocks():
    demand = service(140)
    amounts = amounts_of(hts.forecast(demand, models=[Rising()], horizon=7, paths=140))
    level = demand.hierarchy.aggregate(demand.values).mean(axis=1)
    np.testing.assert_allclose(amounts["growth"], np.outer(0.01 * level, np.arange(7)).ravel(), atol=1e-3)


def test_components_of_the_wrong_shape_are_named():
    class Wrong(Rising):
        def fit(self, history):
            fit = super().fit(history)
            return hts.Fit(fit.residuals, fit.simulate, components=lambda rows: {"level": np.ones(3)})

    with pytest.raises(hts.InputError, match="Wrong gave its component 'level'"):
        hts.forecast(service(60), models=[Wrong()], horizon=7, paths=10)


def test_by_the_hour_the_time_of_day_is_a_component_that_cancels_over_a_day():
    hours = pd.date_range("2024-01-01", periods=24 * 70 + 9, freq="h")
    shape = 20 + 10 * np.sin(2 * np.pi * hours.hour / 24)
    demand = hts.read(pd.DataFrame({"date": hours, "calls": np.random.default_rng(0).poisson(shape)}), freq="hour")
    result = hts.forecast(demand, horizon=45, paths=200)
    amounts = amounts_of(result)
    np.testing.assert_allclose(amounts.sum(axis=1), column_of(result)[0], atol=1e-8)
    assert amounts["level"].to_numpy() == pytest.approx(20, abs=0.6)
    np.testing.assert_allclose(amounts["time of day"][15:39], shape[:24] - 20, atol=2)
    assert amounts["time of day"][15:39].sum() == pytest.approx(0, abs=0.02)


def test_a_large_job_explains_its_upper_levels_unless_asked_for_all(monkeypatch):
    monkeypatch.setattr("hts.jobs.forecast.components._MOST_FORECASTS", 10)
    demand = demand_of(np.full((9, 30), 1e-6))
    few, every = (hts.forecast(demand, models="naive", horizon=2, all_components=flag) for flag in (False, True))
    assert set(few.components["level"]) == {"total"} and "1 of 10 series" in few.notes[-1]
    np.testing.assert_allclose(amounts_of(every).sum(axis=1), every.summary()["mean"], rtol=1e-9)
