import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg
from scipy.signal import lfilter
from statsmodels.stats.stattools import durbin_watson as statsmodels_durbin_watson

import hts
from hts.demo.clinics import make
from hts.models.alignment import aligned_periods
from hts.models.stepwise.selection import forward_stepwise, select
from hts.models.univariate.arima import Arima
from hts.models.univariate.candidates import candidates
from hts.numerics.least_squares import durbin_watson, least_squares, prais_winsten
from tests.panels import column_of, demand_of, history_of, score_of


def regression(seed, rho=0.0, periods=150):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(periods), rng.normal(size=(periods, 7)) + rng.normal(size=(periods, 1))])
    return design, design[:, :3] @ [10, 1, -0.5] + lfilter([1], [1, -rho], rng.normal(size=periods))


@pytest.mark.parametrize("seed", range(6))
def test_stepwise_selection_agrees_with_a_plain_loop_over_statsmodels(seed):
    design, y = regression(seed, periods=40)
    # A noisy mix of the true predictors enters first, and should leave again.
    design[:, 3] = design[:, 1] - 0.5 * design[:, 2] + np.random.default_rng(seed).normal(0, 0.3, 40)
    chosen = [0]
    while True:
        entering = {
            new: sm.OLS(y, design[:, [*chosen, new]]).fit().pvalues[-1] for new in range(8) if new not in chosen
        }
        if min(entering.values()) >= 0.03:
            break
        chosen.append(min(entering, key=entering.get))
        while (p_values := sm.OLS(y, design[:, chosen]).fit().pvalues[1:]).max() > 0.04:
            chosen.pop(1 + p_values.argmax())
    assert forward_stepwise(design, y) == chosen


def test_durbin_watson_agrees_with_statsmodels_and_with_simulation():
    design, y = regression(0, rho=0.15)
    errors = least_squares(design, y).errors
    statistic, p_value = durbin_watson(design, errors)
    assert statistic == pytest.approx(statsmodels_durbin_watson(errors))
    noise = np.random.default_rng(1).normal(size=(150, 40000))
    null = statsmodels_durbin_watson(noise - design @ np.linalg.lstsq(design, noise)[0])
    assert p_value == pytest.approx(2 * min((null < statistic).mean(), (null > statistic).mean()), abs=0.01)


def test_prais_winsten_is_generalised_least_squares_at_its_own_rho():
    design, y = regression(0, rho=0.6)
    fit = prais_winsten(design, y)
    oracle = sm.GLS(y, design, sigma=linalg.toeplitz(fit.rho ** np.arange(150))).fit()
    np.testing.assert_allclose(
        [fit.coefficients, fit.standard_errors, fit.p_values], [oracle.params, oracle.bse, oracle.pvalues], atol=1e-9
    )
    assert fit.rho == pytest.approx(sm.OLS(oracle.resid[1:], oracle.resid[:-1]).fit().params[0], abs=1e-6)


def test_true_predictors_and_rho_are_recovered():
    found = [select(*regression(seed, rho=0.6)) for seed in range(40)]
    assert np.mean([sorted(each.columns) == [0, 1, 2] for each in found]) > 0.85
    assert np.mean([each.fit.rho for each in found]) == pytest.approx(0.6, abs=0.04)
    assert np.mean([select(*regression(seed)).fit.rho == 0 for seed in range(40)]) > 0.85


@pytest.mark.parametrize(
    ("order", "seasonal"), [((0, 1, 1), (0, 1, 1)), ((2, 0, 0), (1, 0, 0)), ((2, 1, 0), (0, 1, 1))]
)
def test_arima_agrees_with_statsmodels(order, seasonal):
    rng = np.random.default_rng(0)
    y = 50 + np.resize(rng.normal(0, 1.5, 12), 120) + lfilter([1], [1, -0.6], rng.normal(size=120))
    y += 0.5 * rng.normal(size=(10, 12)).cumsum(axis=0).ravel()
    mean, errors, memory = Arima(order, seasonal, 12).forecast(y, 15)
    oracle = sm.tsa.ARIMA(y, order=order, seasonal_order=(*seasonal, 12)).fit().get_forecast(15)
    np.testing.assert_allclose(mean, oracle.predicted_mean, atol=0.03)
    np.testing.assert_allclose(np.sqrt(np.nanmean(errors**2) * np.cumsum(memory**2)), oracle.se_mean, rtol=0.03)


def test_each_of_the_21_candidates_follows_a_plain_series():
    y = 100 + np.random.default_rng(0).normal(size=60)
    assert len({candidate.name for candidate in candidates(4)}) == 21
    for candidate in candidates(4):
        mean, errors, memory = candidate.forecast(y, 3)
        assert mean == pytest.approx([100] * 3, abs=3), candidate.name
        assert 0.7 < np.nanstd(errors) < 1.6, candidate.name
        assert memory[0] == 1


def test_the_winner_suits_the_series_and_skipped_candidates_are_noted():
    rng, time = np.random.default_rng(0), np.arange(172)
    rates = np.array([200 + 2 * time, 300 + 150 * np.sin(2 * np.pi * time / 52.18), np.full(172, 0.8)])
    result = hts.forecast(
        demand_of(rng.poisson(rates[:, :160]), freq="week"), models="best-univariate", reconcile="bottom-up", jobs=1
    )
    assert np.abs(column_of(result)[1:3] / rates[:2, 160:] - 1).mean() < 0.06
    assert result.tables["best-univariate_winners"]["candidates"].tolist() == [42, 42, 42, 20]
    assert result.notes == [
        "best-univariate: skipped the candidates that need positive values, for 1 series (site=s02)."
    ]
    short = hts.forecast(demand_of(rng.poisson(50, 40), freq="week"), models="best-univariate,stepwise")
    assert any("need a longer history" in note for note in short.notes)


def test_holidays_line_up_52_weeks_apart_through_a_53_week_year():
    history = history_of(demand_of(np.ones(370), freq="week", start="2015-01-05"), horizon=12, holidays="GB-WLS")
    order = aligned_periods(history)
    weeks = history.timeline[np.append(order, np.arange(370, 382))]
    assert len(set(order)) == len(order) == 369
    for name in ("Good Friday", "Easter Monday", "Christmas Day"):
        days = history.holidays.index[history.holidays == name]
        places = weeks.get_indexer(days - pd.to_timedelta(days.dayofweek, "D"))
        assert set(np.diff(places)) == {52}


@pytest.fixture(scope="module")
def clinics():
    made = make(0)
    demand = hts.read(made.demand, config="clinics")
    return demand, {"covariates": made.files["covariates"], "upstream": made.options["upstream"]}


def test_stepwise_finds_staffing_and_referrals_and_gives_honest_intervals(clinics):
    demand, options = clinics
    terms = hts.forecast(demand, models="stepwise", **options).tables["stepwise_terms"].query("clinic != '(all)'")
    assert (terms["term"] == "own sessions").sum() == 23
    referred = terms[terms["term"].str.startswith("forecast of")]
    assert len(referred) >= 5
    assert referred["estimate"].median() == pytest.approx(0.12, abs=0.04)
    staffed, unstaffed = (hts.backtest(demand, models="stepwise", folds=3, paths=300, **each) for each in (options, {}))
    assert score_of(staffed, "coverage_90", "division/clinic") == pytest.approx(0.9, abs=0.06)
    assert score_of(staffed, "rmse", "division/clinic") < 0.7 * score_of(unstaffed, "rmse", "division/clinic")


@pytest.mark.parametrize(
    ("upstream", "message"),
    [({"Hart": ["Skin"]}, "Did you mean 'Heart'"), ({"Heart": "Skin", "Skin": "Heart"}, "circle")],
)
def test_a_bad_upstream_table_is_named(clinics, upstream, message):
    with pytest.raises(hts.InputError, match=message):
        hts.forecast(clinics[0], models="stepwise", upstream=upstream)


def test_the_papers_tables_follow_from_the_errors_and_nothing_looks_ahead():
    values = np.random.default_rng(0).poisson([[300], [80]], (2, 60)).astype(float)
    options = {
        "models": "best-univariate,stepwise",
        "horizon": 6,
        "folds": 1,
        "paths": 100,
        "save_errors": True,
        "jobs": 1,
    }
    result = hts.backtest(demand_of(values, freq="week"), **options)
    errors = result.errors.query("method == 'mint' and level == 'site'")
    rmse = ((errors["mean"] - errors["actual"]) ** 2).groupby(
        [errors["site"], errors["model"]], observed=True
    ).mean().unstack() ** 0.5
    percentiles, wins, buffers = (
        result.tables[f"clinic_{name}"].query("method == 'mint'") for name in ("percentiles", "wins", "buffers")
    )
    np.testing.assert_allclose(percentiles.query("metric == 'rmse'")["p50"], rmse.median(), rtol=1e-5)
    np.testing.assert_allclose(wins["of_three"], rmse.eq(rmse.min(axis=1), axis=0).mean())
    np.testing.assert_allclose(buffers["buffer"], 1.644854 * rmse.T.to_numpy().ravel(), rtol=1e-5)
    values[:, -6:] *= 3
    np.testing.assert_array_equal(
        hts.backtest(demand_of(values, freq="week"), **options).errors["mean"], result.errors["mean"]
    )
