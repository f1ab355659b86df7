import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from hts.data.frequency import Frequency
from hts.monitoring.classic import daylight_hours, detect

WEEK = np.array([1.5, 1.1, 1, 1, 1, 0.8, 0.6])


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
