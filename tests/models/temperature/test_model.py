from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import hts
from tests.models.temperature.admissions import DAYS, SIGMA, TABLE_1, TABLE_2, made_up
from tests.panels import column_of, crossed, demand_of, draws_of, score_of


def test_the_posterior_recovers_the_truth_and_agrees_with_least_squares():
    demand, options, design = made_up()
    tables = hts.forecast(demand, **options).tables
    found = tables["temperature_coefficients"].set_index("term")
    assert list(found.index) == [*TABLE_1, "sigma2"]
    assert (np.abs(found["estimate"] - [*TABLE_1.values(), SIGMA**2]) < 3.5 * found["std_error"]).all()
    assert found["rhat"].max() < 1.01
    oracle = sm.OLS(np.sqrt(demand.values).ravel(), design.reshape(-1, 17)).fit()
    assert (np.abs(found["estimate"][:17] - oracle.params) < 0.05 * oracle.bse).all()
    assert (np.abs(found[["lower", "upper"]][:17] - oracle.conf_int()).max(axis=1) < 0.15 * oracle.bse).all()
    weather = tables["temperature_weather"]
    assert (np.abs(weather["estimate"] - TABLE_2.ravel()) < 3.2 * weather["std_error"]).all()


def test_intervals_cover_and_plugging_in_the_forecast_does_not():
    demand, options, _ = made_up(540)
    folds = {"folds": 25, "step": 7, "window": 365, "paths": 500}
    assert 0.93 <= score_of(hts.backtest(demand, **folds, **options), "coverage_95", "sex*age") <= 0.97

    demand, options, _ = made_up(540, tmean=-0.3, intercept=14)
    assert 0.93 <= score_of(hts.backtest(demand, **folds, **options), "coverage_95", "sex*age") <= 0.97
    result = hts.forecast(demand, paths=4000, **options)
    widths = (np.sqrt(column_of(result, "q975")) - np.sqrt(column_of(result, "q025")))[0]
    assert widths[6] > 1.3 * widths[0]

    # Passing the week-ahead forecast off as the observation is the plug-in method.
    week_ahead = options.pop("weather_forecasts").query("date - issued == @pd.Timedelta(days=7)")["tmean"]
    held = []
    for stop in range(370, 533, 7):
        weather = options["weather"].copy()
        weather.loc[7 + stop :, "tmean"] = week_ahead[7 + stop :]
        past = replace(demand, dates=demand.dates[:stop], values=demand.values[:, :stop])
        plugged = hts.forecast(past, future_weather="observed", paths=400, **options | {"weather": weather})
        actual = demand.values[:, stop : stop + 7]
        held.append((column_of(plugged, "q025")[-6:] <= actual) & (actual <= column_of(plugged, "q975")[-6:]))
    assert np.mean(held) < 0.85


def test_paths_keep_the_correlation_between_groups():
    demand, options, _ = made_up(shared=0.6)
    draws = draws_of(hts.forecast(demand, save_paths=True, **options))[:, 0]
    assert np.corrcoef(draws)[np.triu_indices(6, 1)].mean() == pytest.approx(0.6, abs=0.07)


def test_it_serves_the_welsh_structure(shared_data):
    demand = hts.read(
        shared_data / "wales/incidents.csv.gz", config="ambulance", until="2018-01-01", where="health_board=CV"
    )
    result = hts.forecast(
        demand, models="temperature,pooled", horizon=7, paths=100, weather=shared_data / "wales/cardiff_weather.csv"
    )
    assert column_of(result)[0].mean() == pytest.approx(demand.values[:, -365:].sum(axis=0).mean(), rel=0.1)


def test_the_hospital_demo_reads_patient_rows(run_hts, tmp_path):
    assert run_hts("demo", "hospital", "--out", tmp_path / "demo")[0] == 0
    assert set(pd.read_csv(tmp_path / "demo/forecasts.csv")["age"]) == {"(all)", "0-17", "18-74", "75+"}
    assert len(pd.read_csv(tmp_path / "demo/temperature_weather.csv")) == 2 * 7 * 3


def test_it_serves_a_made_up_structure_without_sex_or_age():
    _, options, _ = made_up()
    rates = np.tile([0.05, 0.8, 6, 40], 3)
    demand = demand_of(np.random.default_rng(0).poisson(rates[:, None], (12, 365)), crossed(), start=DAYS[7])
    result = hts.forecast(demand, models="temperature,pooled", horizon=7, paths=100, weather=options["weather"], jobs=1)
    assert column_of(result)[0].mean() == pytest.approx(rates.sum(), rel=0.05)
