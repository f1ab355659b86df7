"""What hospitals do without a model: repeat last week, or average the last six."""

import numpy as np

from hts.models.base import Fit, Model
from hts.models.bootstrap import Bootstrap
from hts.models.history import History


class MovingAverage(Model):
    """The mean of the same weekday over six weeks; of the last six periods, for data that are not daily."""

    name = "moving-average"
    uses = frozenset()
    cycles = 6

    def fit(self, history: History) -> Fit:
        lag, periods = 7 if history.freq.name == "day" else 1, history.periods
        cycles = min(self.cycles, periods // lag // 2)
        values = np.pad(history.values.astype(float), ((0, 0), (cycles * lag, 0)), constant_values=np.nan)
        averages = np.mean([values[:, back * lag :][:, : periods + lag] for back in range(cycles)], axis=0)
        residuals = history.residuals(averages[:, :periods])
        steps = np.arange(history.horizon)
        mean = averages[:, periods + steps % lag]
        # Each shock enters later averages with weight 1 / cycles.
        memory = np.where(steps == 0, 1, (steps % lag == 0) / cycles)
        # Centred shocks leave the forecast's mean at the average itself.
        present = np.maximum((~np.isnan(residuals)).sum(axis=1, keepdims=True), 1)
        shocks = residuals - (np.nansum(residuals, axis=1, keepdims=True) / present).astype(residuals.dtype)
        notes = {} if cycles == self.cycles else {f"the history allows an average of only {cycles}": None}
        return Fit(residuals, Bootstrap(mean, shocks, np.tile(memory, (len(mean), 1))), notes)


class Persistence(MovingAverage):
    """The same weekday last week; the last period, for data that are not daily."""

    name = "persistence"
    cycles = 1
