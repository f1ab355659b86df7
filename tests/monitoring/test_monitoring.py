from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import hts
from hts.data.frequency import Frequency
from hts.monitoring.availability import availability, sickness
from hts.monitoring.classic import daylight_hours, detect
from hts.monitoring.surprise import tail_surprise
from hts.options.monitoring import CLASSIC_DETECTORS
from hts.pipeline import monitor
from tests.panels import crossed, demand_of

WEEK = np.array([1.5, 1.1, 1, 1, 1, 0.8, 0.6])
SIZES = np.resize([0.05, 0.5, 3, 15, 120], 30)


def quiet(periods, seed=0):
    rng = np.random.default_rng(seed)
    rates = np.outer(SIZES, np.resize(1 + (WEEK - 1) / 3, periods) * rng.gamma(900, 1 / 900, periods))
    return rng.poisson(rates).astype(float)


def test_availability_by_hand_past_a_holiday_an_empty_week_and_a_shut_sunday():
    weeks = [[4, 2, 1, 1, 1, 1, 0], [6, 2, 2, 4, 4, 2, 0], [90, 1, 1, 1, 1, 1, 0], [0] * 7, [7, 3, 0, 0, 0, 0, 0]]
    counts = np.array([[9.0, 9, *np.ravel(weeks)]])
    shares = availability(counts, first_weekday=5, holiday=np.arange(37) == 18, weeks=2)
    assert np.isnan(shares[0, :9]).all()
    np.testing.assert_allclose(shares[0, 9:16], [0.4, 0.2, 0.1, 0.1, 0.1, 0.1, 0])
    np.testing.assert_allclose(shares[0, 30:], [0.35, 0.15, 0.1, 0.15, 0.15, 0.1, 0])
    np.testing.assert_allclose(sickness(counts, shares)[0, 30:], [20, 20, 0, 0, 0, 0, np.nan])


def test_sickness_has_no_weekday_pattern():
    y = np.random.default_rng(0).poisson(200 * np.resize(WEEK, 700))
    table = hts.sickness_availability(demand_of(y))[70:]
    np.testing.assert_allclose(table.groupby(table["date"].dt.dayofweek)["sickness"].mean(), 1400, rtol=0.015)


def test_classic_detectors_agree_with_pandas_and_statsmodels():
    dates = pd.date_range("2021-01-04", periods=127)
    y = pd.Series(np.random.default_rng(0).poisson(50 * np.resize(WEEK, 127)), dates, float)
    y.iloc[100:] += 30

    def score(name):
        return detect(name, y.to_numpy()[None], dates, Frequency("day"), 52.0, 1.0).score[0]

    def standardised(past):
        return (y - past.mean().shift()) / past.std().shift()

    np.testing.assert_allclose(score("control-chart"), standardised(y.expanding(3)))
    np.testing.assert_allclose(score("moving-average"), standardised(y.rolling(7, min_periods=3)))
    changes = y.diff().expanding(3)
    np.testing.assert_allclose(score("yesterday"), y.diff() / np.sqrt(changes.var() + changes.mean() ** 2).shift())
    cusum = [0.0]
    for z in standardised(y.rolling(56, min_periods=3))[3:]:
        cusum.append(max(0, cusum[-1] + z - 1))
    np.testing.assert_allclose(score("cusum")[3:], cusum[1:], atol=1e-9)

    terms = pd.DataFrame(
        {"one": 1, "week": y.rolling(7, min_periods=3).mean().shift(), "light": daylight_hours(dates, 52)}
    )
    for name, days in (("regression", 0), ("regression-monday", 1), ("regression-weekdays", 6)):
        design = np.column_stack([terms, dates.dayofweek.to_numpy()[:, None] == np.arange(days)])
        oracle = sm.OLS(y[3:-1], design[3:-1]).fit()
        assert score(name)[-1] == pytest.approx((y.iloc[-1] - oracle.params @ design[-1]) / oracle.scale**0.5, abs=1e-5)


def test_daylight_at_the_equator_in_london_and_at_the_pole():
    solstices = pd.to_datetime(["2021-06-21", "2021-12-21"])
    np.testing.assert_allclose(
        [daylight_hours(solstices, each) for each in (0, 51.5, 89)], [[12, 12], [16.4, 7.6], [24, 0]], atol=0.05
    )


def test_the_score_is_the_negative_binomial_tail():
    score = tail_surprise(np.array([3.0, 40]), np.array([0.2, 15]), np.array([0.5, 0.02]))
    np.testing.assert_allclose(score, -stats.nbinom.logsf([2, 39], [2, 50], [1 / 1.1, 1 / 1.3]))


@pytest.mark.parametrize("smoother", [None, "availability"])
@pytest.mark.parametrize("detector", ["forecast", *CLASSIC_DETECTORS])
def test_no_alarm_changes_when_later_data_are_added(detector, smoother):
    demand = demand_of(quiet(330), crossed(6, 5))
    options = {"detector": detector, "smoother": smoother, "latitude": 52, "false_alarm_every": 8, "holidays": "GB-WLS"}
    earlier = hts.monitor(replace(demand, dates=demand.dates[:250], values=demand.values[:, :250]), **options).alarms
    later = hts.monitor(demand, from_="2020-04-01", **options).alarms
    assert len(earlier)
    same_dates = later[later["date"].between(demand.dates[159], demand.dates[249])].reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, same_dates)


def test_a_quiet_service_keeps_to_its_budget(monkeypatch):
    # The scores do not depend on the budget, so they are worked out once.
    signals, watch = [], monitor.watch
    monkeypatch.setattr(
        monitor, "watch", lambda *given: signals[0] if signals else signals.append(watch(*given)) or signals[0]
    )
    demand = demand_of(quiet(3300), crossed(6, 5))
    for every in (14, 42, 100):
        run = hts.monitor(demand, from_="2021-01-05", false_alarm_every=every)
        assert 1 / 1.5 < every * run.record["monitor"]["alarm_periods"] / (3300 - 365) < 1.5


def test_a_doubling_in_a_series_of_15_a_day_is_found_by_name_within_three_days():
    hierarchy, found = crossed(6, 5), []
    for seed in range(2):
        values, rng = quiet(1400, seed), np.random.default_rng(seed)
        trials = [(5 * (trial % 6) + 3, 400 + 50 * trial) for trial in range(20)]
        for row, start in trials:
            values[row, start : start + 3] += rng.poisson(15 * (1 + (WEEK - 1) / 3)[np.arange(start, start + 3) % 7])
        demand = demand_of(values, hierarchy)
        alarms = hts.monitor(demand, from_=demand.dates[400]).alarms
        for row, start in trials:
            named = alarms[alarms["date"].isin(demand.dates[start : start + 3])][["region", "site", "kind"]]
            found.append((named == hierarchy.bottom_keys.iloc[row]).all(axis=1).any())
    assert np.mean(found) >= 0.9


def test_a_long_outbreak_is_not_absorbed_and_a_wide_one_is_one_alarm_named_by_its_site():
    values = quiet(500)
    values[5:10, -21:] = np.random.default_rng(1).poisson(
        1.6 * SIZES[5:10, None] * np.resize(1 + (WEEK - 1) / 3, 500)[-21:]
    )
    values[5:9, -21:] *= 2
    demand = demand_of(values, crossed(6, 5))
    alarms = hts.monitor(demand).alarms
    last = alarms[alarms["date"] == demand.dates[-1]].iloc[0]
    assert (last["level"], last["site"]) == ("region/site", "s2")
    assert last["related"] > 3
    assert last["expected"] == pytest.approx(SIZES[5:10].sum(), rel=0.1)


def test_weekly_data_and_the_exit_status(run_hts, tmp_path):
    calls = np.random.default_rng(0).poisson(20, 120)
    for last, status in ((20, 0), (70, 3)):
        pd.DataFrame({"date": pd.date_range("2021-01-04", periods=121, freq="7D"), "calls": [*calls, last]}).to_csv(
            tmp_path / "a.csv", index=False
        )
        assert (
            run_hts(
                "monitor", tmp_path / "a.csv", "--from", "2022-06-06", "--fail-on-alarm", "--out", tmp_path / "run"
            )[0]
            == status
        )
    alarms = pd.read_csv(tmp_path / "run/alarms.csv")
    assert list(alarms)[:5] == ["level", "date", "observed", "expected", "score"]
    assert alarms["observed"].iloc[-1] == 70


@pytest.mark.parametrize(
    ("options", "message"),
    [({"detector": "regression"}, "--latitude"), ({"from_": "2020-01-07"}, "between 2020-02-17")],
)
def test_impossible_options_name_the_mend(options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.monitor(demand_of(quiet(100)), **options)
