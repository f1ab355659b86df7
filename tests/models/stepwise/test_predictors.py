import numpy as np

from hts.models.stepwise.predictors import Predictors
from tests.panels import demand_of, history_of


def test_last_years_demand_is_52_weeks_back_and_needs_enough_history():
    weeks = np.arange(100)
    history = history_of(demand_of([weeks, 2 * weeks], freq="week"), horizon=6)
    columns = Predictors(history, weeks).of(2)
    np.testing.assert_array_equal(columns["own demand a year before"], 2 * (np.arange(52, 106) - 52))
    np.testing.assert_array_equal(columns["aggregate demand a year before"], 3 * (np.arange(52, 106) - 52))
    short = history_of(demand_of(weeks[:60], freq="week"), horizon=6)
    assert list(Predictors(short, weeks[:60]).of(0)) == ["intercept"]
