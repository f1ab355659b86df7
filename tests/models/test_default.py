"""The default forecast on made-up services whose true rates are known."""

import numpy as np
import pandas as pd
import pytest
from numba import njit
from scipy.signal import lfilter
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hts
from hts.models.pooled.filter import run_filter
from hts.models.pooled.hindsight import NO_HINDSIGHT, window_weights
from hts.numerics import lanes
from tests.panels import column_of, crossed, demand_of, draws_of, score_of

PERIODS, HORIZON = 1420, 84
DATES = pd.date_range("2020-01-06", periods=PERIODS + HORIZON)
TIME = np.arange(len(DATES))
SIZES = np.tile([0.03, 2, 50, 800], 3) * np.repeat([1, 2, 0.5], 4)
WEEK = np.array([1.1, 1, 1, 1, 1.05, 0.95, 0.9])[DATES.dayofweek]


def against_truth(pattern, seed=0, **options):
    """The forecast, and the true (series, horizon) means, for a service with this pattern over time."""
    rng, hierarchy = np.random.default_rng(seed), crossed()
    rates = np.outer(SIZES, WEEK * pattern)
    counts = rng.poisson(rates * rng.gamma(2500, 1 / 2500, len(DATES)))[:, :PERIODS]
    result = hts.forecast(demand_of(counts, hierarchy), horizon=HORIZON, paths=400, **options)
    return result, hierarchy.aggregate(rates[:, PERIODS:])


def relative_width(result):
    return ((column_of(result, "q95") - column_of(result, "q05"))[0] / column_of(result)[0])[-28:].mean()


def test_growth_is_carried_forward():
    result, truth = against_truth(1.05 ** (TIME / 365.25))
    assert column_of(result)[0, -7:].sum() == pytest.approx(truth[0, -7:].sum(), rel=0.01)
    assert result.record["ensemble"]["recommended"]


@pytest.mark.parametrize(("days_ago", "factor"), [(21, 1.25), (21, 0.7), (400, 1.25)])
def test_a_level_shift_is_followed_without_widening_the_intervals(days_ago, factor):
    result, truth = against_truth(np.where(PERIODS - days_ago <= TIME, factor, 1))
    assert column_of(result)[0].mean() == pytest.approx(truth[0].mean(), rel=0.02)
    assert relative_width(result) < 0.2


def test_a_pandemic_and_storms_in_the_history_do_not_come_back():
    pattern = 1 - 0.4 * np.clip(np.minimum((TIME - 700) / 10, (850 - TIME) / 60), 0, 1)
    pattern[[330, 331, 1090, PERIODS - 9, PERIODS - 8]] *= 1.8
    result, truth = against_truth(pattern)
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.04)
    assert relative_width(result) < 0.25


def test_new_year_peaks_and_rebounds_after_holidays_are_learned():
    holiday = TIME % 47 == 20
    pattern = (1 + 0.5 * (DATES.dayofyear == 1)) * (1 - 0.3 * holiday) * (1 + 0.2 * np.roll(holiday, 1))
    result, truth = against_truth(
        pattern, calendar=pd.DataFrame({"date": DATES, "public_holiday": holiday.astype(int)})
    )
    assert truth[0].max() > 1.5 * np.median(truth[0])
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.06)


def test_series_from_one_a_month_to_thousands_a_day_get_their_level_and_inherit_the_calendar():
    result, truth = against_truth(1 + 0.8 * (DATES.dayofweek == 5), models="pooled")
    mean = column_of(result)[-12:]
    error = mean.mean(axis=1) / truth[-12:].mean(axis=1) - 1
    assert (np.abs(error) < 0.015 + 4 / np.sqrt(SIZES * PERIODS)).all()
    rare, saturday = mean[SIZES < 0.1].sum(axis=0), DATES[PERIODS:].dayofweek == 5
    assert rare[saturday].mean() / rare[~saturday].mean() == pytest.approx(1.7, rel=0.12)


@pytest.mark.parametrize("dispersion", [0.5, 1, 3])
def test_dispersion_is_estimated(dispersion):
    rng = np.random.default_rng(0)
    draw = {
        0.5: lambda n: rng.binomial(40, 0.5, n),
        1: lambda n: rng.poisson(20, n),
        3: lambda n: rng.negative_binomial(10, 1 / 3, n),
    }
    draws = draws_of(hts.forecast(demand_of(draw[dispersion]((3, 900))), models="pooled", horizon=7, save_paths=True))
    assert draws.var(axis=-1).mean() / 20 == pytest.approx(dispersion, rel=0.15)
    assert draws.sum(axis=0).var(axis=-1).mean() / 60 == pytest.approx(dispersion, rel=0.2)


def test_daily_and_weekly_intervals_are_honest_under_shared_persistent_shocks():
    # Lasting shocks leave one service only about 80 independent days, so it takes several to know the coverage.
    results = []
    for rng in map(np.random.default_rng, range(6)):
        shocks = lfilter([0.025], [1, -0.8], rng.normal(size=(4, 1300)))
        counts = rng.poisson(np.exp(shocks[0] + shocks[1:].repeat(4, axis=0)) * SIZES[:, None])
        results.append(hts.backtest(demand_of(counts, crossed()), horizon=28, folds=10, paths=300, totals="week"))
    for level in ("total", "region/site", "region/site*kind"):
        for table in ("scores", "scores_week"):
            coverage = np.mean([score_of(each, "coverage_90", level, table=table) for each in results])
            assert coverage == pytest.approx(0.9, abs=0.05), (level, table)


def test_a_total_that_is_steadier_than_its_parts_gets_narrower_intervals():
    rng = np.random.default_rng(0)
    counts = rng.multinomial(rng.binomial(400, 0.75, 900), [0.2, 0.3, 0.5]).T
    draws = draws_of(hts.forecast(demand_of(counts), models="pooled", horizon=7, save_paths=True))
    assert draws.sum(axis=0).var(axis=-1).mean() == pytest.approx(75, rel=0.25)


@pytest.mark.parametrize(("freq", "periods", "year"), [("week", 260, 52.18), ("month", 96, 12), ("quarter", 48, 4)])
def test_longer_periods(freq, periods, year):
    time = np.arange(periods + 8)
    rates = np.outer([400, 900], 1.04 ** (time / year) * (1 + 0.2 * np.cos(2 * np.pi * time / year)))
    result = hts.forecast(demand_of(np.random.default_rng(0).poisson(rates[:, :periods]), freq=freq), horizon=8)
    np.testing.assert_allclose(column_of(result)[0], rates[:, periods:].sum(axis=0), rtol=0.04)


def test_covariates_and_weather_are_used():
    rng = np.random.default_rng(0)
    staff, tmean = rng.integers(8, 13, len(DATES)), 12 + lfilter([3], [1, -0.6], rng.normal(size=len(DATES)))
    inputs = {
        "covariates": pd.DataFrame({"date": DATES, "staff": staff}),
        "weather": pd.DataFrame({"date": DATES, "tmean": tmean}),
        "future_weather": "observed",
    }
    result, truth = against_truth(np.exp(0.05 * (staff - 10) - 0.02 * (tmean - 12)), **inputs)
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.04)
    assert "None of these models uses --weather; pooled does." in against_truth(1, models="naive", **inputs)[0].notes


def test_the_filter_is_the_kalman_filter_when_counts_are_large():
    rng, size = np.random.default_rng(0), 1e6
    y = size * np.exp(0.002 * rng.normal(size=60).cumsum() + 0.003 * rng.normal(size=60))
    y[0] = size
    variances, decay = np.array([4e-6, 1e-7, 4e-6, 4e-6, 9e-6]), np.array([1, 0.99, 0.95, 0.6])
    data = np.column_stack([y, np.full(60, size), np.log(y / size)])[None]
    settings = np.r_[variances * np.r_[1, 1 - decay[1:] ** 2, 1], 1, np.inf, decay[1:], np.zeros(4)]
    _, state, covariance, _ = run_filter(data, np.zeros(1, int), settings[:, None], NO_HINDSIGHT, False)

    move, seen = np.diag(decay), np.array([1.0, 0, 1, 1])
    move[0, 1] = 1
    x, p = np.zeros(4), np.diag([0.25, *variances[1:4]])
    for value in np.log(y / size):
        x, p = move @ x, move @ p @ move.T + np.diag(variances[:4] * np.r_[1, 1 - decay[1:] ** 2])
        gain = p @ seen / (seen @ p @ seen + variances[4] + 1 / size)
        x, p = x + gain * (value - seen @ x), p - np.outer(gain, seen @ p)
    np.testing.assert_allclose(state[0], x, atol=3e-5)
    np.testing.assert_allclose(covariance[0], p, rtol=0.01, atol=1e-10)


def test_a_windows_weights_give_the_mean_and_variance_of_simulated_shocks():
    paths = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=(40_000, 12))) + 5 * 0.9 ** np.arange(1, 13)
    window = paths[:, 4:].mean(axis=1)
    of_state, of_innovations = window_weights(0.9 ** np.arange(13), range(5, 13))
    assert (5 * of_state, of_innovations) == pytest.approx((window.mean(), window.var()), rel=0.02)


def test_the_vector_exp_and_log_match_numpy():
    both = njit(lambda x: (lanes.exp(x), lanes.log(np.exp(x))))
    for x in (-25, -1, 1e-5, 0.3466, 12):
        assert both(float(x)) == pytest.approx((np.exp(x), x), rel=1e-9)


@pytest.mark.parametrize("model", ["boosted", hts.Boosted(make_pipeline(StandardScaler(), Ridge()), "ridge")])
def test_a_global_regressor_learns_the_week(model):
    result, truth = against_truth(1 + 0.5 * (DATES.dayofweek == 5), models=[model])
    assert np.abs(column_of(result)[0] / truth[0] - 1).mean() < 0.03
