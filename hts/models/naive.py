"""The empirical distribution of the whole history; within a day, of the same hour of the week over 52 weeks."""

import numpy as np

from hts.models.base import Fit, Model
from hts.models.bootstrap import Bootstrap
from hts.models.history import History
from hts.models.weekly_cycle import slot_means, slots_of_week


class Naive(Model):
    name = "naive"
    uses = frozenset()
    within_day = True

    def fit(self, history: History) -> Fit:
        if history.freq.hours:
            means = slot_means(history)[:, slots_of_week(history)]
            residuals = history.residuals(means[:, : history.periods])
            return Fit(residuals, Bootstrap(means[:, history.periods :], residuals))
        mean = observed_mean(history)[:, None]
        residuals = history.residuals(mean)
        return Fit(residuals, Bootstrap(np.repeat(mean, history.horizon, axis=1), residuals))


def observed_mean(history: History) -> np.ndarray:
    total = history.values.sum(axis=1, where=history.observed, dtype=np.float64)
    return total / np.maximum(history.observed.sum(axis=1), 1)
