import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import hts
from hts.models.design import study_design
from hts.models.glm import Glm
from tests.hours import SHAPE, hours_of, steady_hours
from tests.panels import column_of, draws_of, history_of


def test_naive_draws_whole_past_days_of_the_same_weekday():
    demand = steady_hours((50,), days=28)
    draws = draws_of(hts.forecast(demand, horizon=24, models="naive", paths=8, save_paths=True))[0]
    assert {tuple(path) for path in draws.T} == {tuple(day) for day in demand.values.reshape(28, 24)[::7]}


def test_persistence_repeats_last_week_by_the_clock():
    demand = steady_hours((50,), days=28, start="2025-03-01", zone="Europe/London")
    rows = hts.forecast(demand, horizon="5d", models="persistence", paths=3000).summary()
    before = pd.Series(demand.values[0], demand.dates.tz_localize(None))
    wanted = before[rows["date"].dt.tz_localize(None) - pd.Timedelta(weeks=1)]
    assert np.corrcoef(rows["mean"], wanted)[0, 1] > 0.97


def test_glm_is_the_poisson_regression_with_a_term_for_each_hour_of_the_week():
    rates = 9 * np.resize(SHAPE, 24 * 70) * np.repeat(np.resize([1, 1, 1, 1, 1.3, 0.8, 0.7], 70), 24)
    history = history_of(hours_of(np.random.default_rng(0).poisson(rates)), 24, models="glm", holidays="IE")
    days = study_design(history.by_day).drop(columns="intercept").filter(regex="^(?!.*day$)|_").to_numpy()[:70]
    design = np.hstack([np.tile(np.eye(168), (10, 1)), days.repeat(24, axis=0)])
    fitted = sm.GLM(history.values[0].astype(float), design, sm.families.Poisson()).fit().fittedvalues
    assert history.values[0] - Glm().fit(history).residuals[0] == pytest.approx(fitted, rel=1e-3)


def test_mstl_takes_the_day_and_the_week():
    week = np.outer([1, 1, 1, 1, 1, 2, 0.5], [100, 300, 500, 200]).ravel()
    demand = hours_of(np.random.default_rng(0).poisson(np.tile(week, 8)), freq="6h")
    result = hts.forecast(demand, horizon="7d", models="sf:MSTL", paths=200, jobs=1)
    assert column_of(result)[0] == pytest.approx(week, rel=0.2)
    assert not any("split" in note for note in result.notes)
