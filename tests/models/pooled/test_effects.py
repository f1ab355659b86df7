import numpy as np
import pandas as pd
import pytest

from hts.data.frequency import Frequency
from hts.models.pooled.profile import calendar_profile
from hts.models.pooled.regression.families import FREE, MONTHLY, WEEKDAY
from hts.models.pooled.regression.regressors import Regressors
from hts.models.pooled.regression.robust import Prior, Sample, regress, regress_measurable
from tests.models.known_service import PERIODS, TIME, against_truth, relative_width
from tests.panels import column_of, demand_of, history_of


def test_a_pandemic_and_storms_in_the_history_do_not_come_back():
    pattern = 1 - 0.4 * np.clip(np.minimum((TIME - 700) / 10, (850 - TIME) / 60), 0, 1)
    pattern[[330, 331, 1090, PERIODS - 9, PERIODS - 8]] *= 1.8
    result, truth = against_truth(pattern)
    error = np.abs(column_of(result)[0] / truth[0] - 1)
    # One storm fell on 31 December, which has terms of its own.
    assert error.max() < 0.06
    assert error.mean() < 0.01
    assert relative_width(result) < 0.25


def test_one_small_series_keeps_a_weekday_that_its_level_has_learned_not_to_expect():
    monday = (np.arange(700) % 7 == 0) - 1 / 7
    x = Regressors(np.column_stack([np.ones(700), monday, np.sin(np.arange(700))]), np.zeros(1, bool), Frequency("day"))
    y = np.random.default_rng(0).poisson(3 * np.exp(np.outer([0, 0, 1], monday))).astype(float)
    sample = Sample(x, y, np.full(y.shape, 3.0), np.zeros((3, 0, 700)))
    families = [FREE, WEEKDAY._replace(size=0.01), MONTHLY._replace(size=0.002)]
    found = regress_measurable(sample, Prior.first(families, 1))
    np.testing.assert_allclose(found, regress(sample, Prior.first(families, 1)).coefficients, atol=0.002)
    assert found[2, 1] > 0.8
    assert not found[:, 2].any()


@pytest.mark.parametrize("seed", range(12))
def test_the_regression_finds_any_week_and_holiday_at_any_size(seed):
    rng, dates = np.random.default_rng(seed), pd.date_range("2020-01-06", periods=900)
    pattern = np.exp(rng.normal(0, [0.05, 0.3, 0.8][seed % 3], 7))[dates.dayofweek]
    pattern *= np.where(dates.dayofyear == 1, rng.uniform(0.3, 3), 1)
    level = np.exp(0.02 * rng.normal(size=900).cumsum())
    counts = rng.poisson(10 ** (2 + seed / 3) * pattern * level)
    ratio = calendar_profile(history_of(demand_of(counts, start="2020-01-06")))[0][0, :900] / pattern
    assert np.abs(np.diff(np.log(ratio))).mean() < 0.025
