import numpy as np
import pandas as pd
import pytest
from statsforecast import models as library
from statsforecast.models import AutoETS

import hts
from tests.panels import column_of, demand_of, service

WALK = 500.5 + np.random.default_rng(0).normal(size=400).cumsum()


def test_the_mean_and_the_growth_of_spread_are_the_librarys():
    result = hts.forecast(demand_of(WALK), models="sf:AutoETS", horizon=16, paths=4000)
    peer = AutoETS(season_length=7).forecast(WALK, 16, level=[80])
    np.testing.assert_allclose(column_of(result)[0], peer["mean"], rtol=3e-3)
    width = column_of(result, "q90") - column_of(result, "q10")
    np.testing.assert_allclose(width[0], peer["hi-80"] - peer["lo-80"], rtol=0.1)


@pytest.mark.parametrize("name", ["SeasonalNaive", "CrostonClassic", "WindowAverage", "Theta", "MSTL"])
def test_models_of_every_kind_are_reconciled(name):
    demand = service(60)
    total = column_of(hts.forecast(demand, models=f"sf:{name}", horizon=7, paths=100, jobs=1))[0]
    assert total.mean() == pytest.approx(demand.values.sum(axis=0).mean(), rel=0.15)


def test_a_series_that_cannot_be_fitted_falls_back_with_a_note(monkeypatch):
    def fail(*arguments, **keywords):
        raise np.linalg.LinAlgError("singular")

    monkeypatch.setattr(AutoETS, "forecast", fail)
    result = hts.forecast(demand_of(WALK), models="sf:AutoETS", horizon=3, paths=400)
    assert "fell back to naive after LinAlgError (singular), for 1 series" in result.notes[0]
    np.testing.assert_allclose(column_of(result), WALK.mean())


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(hts.InputError, match="Did you mean 'AutoARIMA'"):
        hts.forecast(service(), models="sf:AutoArima")


@pytest.mark.parametrize("name", ["Naive", "SeasonalNaive", "CrostonSBA", "ZeroModel"])
def test_the_mean_is_the_librarys_on_a_trend(name):
    rising = 500.5 + 8 * np.arange(72) + np.random.default_rng(0).normal(0, 9, 72)
    result = hts.forecast(demand_of(rising, freq="month"), models=f"sf:{name}", horizon=12, paths=4000)
    peer = getattr(library, name)(*[12] * (name == "SeasonalNaive")).forecast(rising, 12)
    np.testing.assert_allclose(column_of(result)[0], peer["mean"], atol=1.5)


def test_a_model_that_takes_regressors_gets_the_calendar_and_covariates():
    rng, dates = np.random.default_rng(0), pd.date_range("2020-01-06", periods=127)
    visitors, festival = rng.normal(size=127), np.arange(127) % 11 == 0
    values = 200 + 9 * visitors + 30 * festival + rng.normal(size=127)
    files = {"covariates": {"date": dates, "visitors": visitors}, "calendar": {"date": dates, "festival": 1 * festival}}
    files = {name: pd.DataFrame(columns) for name, columns in files.items()}
    result = hts.forecast(demand_of(values[:120]), models="sf:AutoARIMA", horizon=7, **files)
    np.testing.assert_allclose(column_of(result)[0], values[120:], atol=4)
