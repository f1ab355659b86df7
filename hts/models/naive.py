"""The empirical distribution of the whole history."""

import numpy as np

from hts.models.base import Fit, Model
from hts.models.bootstrap import Bootstrap
from hts.models.history import History


class Naive(Model):
    name = "naive"
    uses = frozenset()

    def fit(self, history: History) -> Fit:
        mean = observed_mean(history)[:, None]
        residuals = history.residuals(mean)
        return Fit(residuals, Bootstrap(np.repeat(mean, history.horizon, axis=1), residuals))


def observed_mean(history: History) -> np.ndarray:
    total = history.values.sum(axis=1, where=history.observed, dtype=np.float64)
    return total / np.maximum(history.observed.sum(axis=1), 1)
