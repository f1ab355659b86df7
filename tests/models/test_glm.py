import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.api as sm

import hts
from hts.models.design import study_design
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


def test_a_series_that_is_mostly_zero_gets_an_intercept_only():
    y = np.random.default_rng(0).poisson(0.3, 500)
    effects = Glm().fit(history_of(demand_of(y))).tables["effects"]
    assert effects["term"].tolist() == ["intercept"]
    assert np.exp(effects["estimate"].item()) == pytest.approx(y.mean())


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


def test_a_made_up_total_gives_the_terms_of_the_slides_as_statsmodels_fits_them():
    days = pd.date_range("2016-01-01", periods=1201)
    angle = 2 * np.pi * np.arange(1, 1202) / 365.25
    terms = {name: days.day_name() == name for name in list(SLIDES)[:6]}
    terms |= {f"{wave.__name__}_{k}": wave(k * angle) for k in (1, 2, 3) for wave in (np.sin, np.cos)}
    marked = {
        "public_holiday": days.dayofyear.isin([1, 100, 150, 240, 360]),
        "school_holiday": days.dayofyear // 7 % 7 == 0,
        "christmas_day": (days.month == 12) & (days.day == 25),
        "new_years_day": days.dayofyear == 1,
    }
    design = pd.DataFrame(terms | marked, dtype=float)[:-1]
    y = np.random.default_rng(0).poisson(1000 * np.exp(design @ [estimate for estimate, _ in SLIDES.values()]))
    calendar = pd.DataFrame(marked, dtype=int).assign(date=days)
    effects = hts.forecast(demand_of(y, start=days[0]), models="glm", horizon=1, calendar=calendar).tables[
        "glm_effects"
    ]
    trend = patsy.dmatrix("cr(t, df=5) - 1", {"t": np.arange(1200.0)})
    oracle = sm.GLM(y, np.column_stack([design, trend]), family=sm.families.Poisson()).fit(tol=1e-12)
    found = effects.set_index("term").loc[list(SLIDES), ["estimate", "std_error"]]
    np.testing.assert_allclose(found, np.column_stack([oracle.params, oracle.bse])[:16], atol=5e-7, rtol=0)
