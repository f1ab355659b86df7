"""A made-up service whose true rates are known."""

import numpy as np
import pandas as pd

import hts
from hts.models.base import Shocks
from hts.models.pooled.model import Pooled
from tests.panels import column_of, crossed, demand_of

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


def paths_of(history, paths=1000):
    """(series, horizon, paths) straight from the pooled model, with no screening before it."""
    shocks = Shocks(np.zeros((history.horizon, paths), int), range(history.horizon), (0,))
    return np.stack(list(Pooled().fit(history).simulate(shocks)), axis=1)
