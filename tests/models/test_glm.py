import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.api as sm

import hts
from hts.models.base import Shocks
from hts.models.design import spline_terms, study_design
from hts.models.glm import Glm
from hts.models.tsglm import Tsglm
from tests.panels import column_of, demand_of, history_of, service

SLIDES = {
    "Monday": (0.019147, 0.003174),
    "Tuesday": (-0.016414, 0.003180),
    "Wednesday": (-0.015479, 0.003184),
    "Thursday": (-0.006804, 0.003178),
    "Friday": (0.012235, 0.003156),
    "Saturday": (0.005293, 0.003165),
    "sin_1": (0.005365, 0.001294),
    "cos_1": (0.008263, 0.001263),
    "sin_2": (0.004235, 0.001271),
    "cos_2": (-0.010510, 0.001216),
    "sin_3": (-0.000556, 0.001275),
    "cos_3": (0.002650, 0.001243),
    "public_holiday": (0.033278, 0.005697),
    "school_holiday": (0.004857, 0.002346),
    "christmas_day": (-0.051902, 0.016772),
    "new_years_day": (0.120385, 0.015573),
}


def test_the_national_total_gives_the_coefficients_of_the_slides(shared_data):
    calendar = pd.read_csv(shared_data / "wales/calendar.csv")
    calendar.loc[len(calendar)] = ["2019-08-01", 0, 1, 0, 0]
    total = hts.read(shared_data / "wales/incidents.csv.gz")
    effects = hts.forecast(total, models="glm", horizon=1, calendar=calendar).tables["glm_effects"]
    found = effects.set_index("term").loc[list(SLIDES), ["estimate", "std_error"]]
    np.testing.assert_allclose(found, list(SLIDES.values()), atol=5.01e-7, rtol=0)


@pytest.mark.parametrize(("model", "lags"), [(Glm(), 0), (Tsglm(), 3)])
def test_regressions_match_statsmodels(model, lags):
    history = history_of(service(800), holidays="GB-WLS")
    fit, design = model.fit(history), study_design(history).to_numpy()[: history.periods]
    for row in (0, history.hierarchy.size - 2):
        y = history.values[row].astype(float)
        terms = np.column_stack([design, *(np.roll(np.log1p(y), lag + 1) for lag in range(lags))])
        oracle = sm.GLM(y[lags:], terms[lags:], family=sm.families.Poisson()).fit(tol=1e-12)
        effects = fit.tables["effects"].loc[row]
        np.testing.assert_allclose(effects["estimate"], oracle.params, atol=2e-6)
        np.testing.assert_allclose(effects["std_error"], oracle.bse, rtol=1e-4)
        np.testing.assert_allclose(fit.residuals[row, lags:], oracle.resid_response, atol=1e-4)


def test_the_spline_spans_patsys_natural_spline_and_is_flat_in_the_future():
    ours = np.column_stack([np.ones(110), *spline_terms(100, 10, degrees=4).values()])
    theirs = np.asarray(patsy.dmatrix("cr(t, df=5) - 1", {"t": np.arange(100.0)}))
    assert np.linalg.lstsq(ours[:100], theirs)[1].max() < 1e-18
    assert (ours[100:] == ours[99]).all()


def test_a_series_that_is_mostly_zero_gets_an_intercept_only():
    y = np.random.default_rng(0).poisson(0.3, 500)
    effects = Glm().fit(history_of(demand_of(y))).tables["effects"]
    assert effects["term"].tolist() == ["intercept"]
    assert np.exp(effects["estimate"].item()) == pytest.approx(y.mean())


def test_tsglm_feeds_back_its_own_draws_from_the_last_observations():
    history = history_of(demand_of(np.random.default_rng(0).poisson(20, 120)), horizon=6)
    fit, design = Tsglm().fit(history), study_design(history).to_numpy()[120:]
    *shared, first, second, third = fit.tables["effects"]["estimate"]
    days = np.arange(10, 16)[:, None]
    y = list(history.values[0])
    for step, day in enumerate(days[:, 0]):
        mean = np.exp(design[step] @ shared + np.log1p(y[:-4:-1]) @ [first, second, third])
        shock = fit.residuals[0, day] / np.sqrt(y[day] - fit.residuals[0, day])
        y.append(mean + np.sqrt(mean) * shock)
    simulated = [paths.item() for paths in fit.simulate(Shocks(days, range(2, 6), (0,)))]
    np.testing.assert_allclose(simulated, y[-4:], rtol=1e-5)


@pytest.mark.parametrize("model", ["glm", "tsglm"])
def test_a_holiday_that_is_new_or_always_empty_gives_a_sane_forecast(model):
    dates = pd.date_range("2020-01-06", periods=414)
    calendar = pd.DataFrame({"date": dates, "shut": np.arange(414) % 81 == 0, "new": np.arange(414) == 402})
    y = np.random.default_rng(0).poisson(30, 400) * ~calendar["shut"][:400]
    result = hts.forecast(demand_of(y), models=model, horizon=14, calendar=calendar.astype({"shut": int, "new": int}))
    assert np.isfinite(result.tables[f"{model}_effects"]["estimate"]).all()
    mean = column_of(result)[0]
    assert mean[5] < 0.1
    assert mean[2] == pytest.approx(30, rel=0.25)


def test_an_explosive_autoregression_stays_finite_and_plausible():
    y = np.round(np.exp(0.5 * 1.02 ** np.arange(140)))
    result = hts.forecast(demand_of(y), models="tsglm", horizon=84)
    lags = result.tables["tsglm_effects"].query("term.str.startswith('lag')")["estimate"]
    assert max(lags.abs().max(), abs(lags.sum())) < 1
    assert column_of(result, "q975").max() < 10 * y.max()
