"""What hospitals do without a model: repeat last week or last year, or average the last six weeks."""

import numpy as np

from hts.errors import InputError
from hts.models.base import Fit, Model
from hts.models.bootstrap import Bootstrap
from hts.models.history import History
from hts.models.weekly_cycle import week_before


class MovingAverage(Model):
    """The mean of the same weekday, or hour of the week, over six weeks; for longer periods, of the last six."""

    name = "moving-average"
    uses = frozenset()
    within_day = True
    cycles = 6

    def lag(self, history: History) -> int:
        return history.freq.season if history.freq.days <= 1 else 1

    def fit(self, history: History) -> Fit:
        lag, periods = self.lag(history), history.periods
        cycles, steps = max(min(self.cycles, periods // lag // 2), 1), np.arange(history.horizon)
        earlier = week_before(history) if history.freq.hours else np.maximum(np.arange(periods + len(steps)) - lag, -1)
        source = earlier
        while (source >= periods).any():
            source = np.where(source >= periods, earlier[source], source)
        # The period -1, before the history, is NaN.
        values = np.pad(history.values.astype(float), ((0, 0), (0, 1)), constant_values=np.nan)
        sums = np.zeros((len(values), len(source)))
        for _ in range(cycles):
            sums += values.take(source, axis=1)
            source = np.where(source >= 0, earlier[source], -1)
        fitted, mean = np.split(sums / cycles, [periods], axis=1)
        residuals = history.residuals(fitted)
        # Each shock enters later averages with weight 1 / cycles.
        memory = np.where(steps == 0, 1, (steps % lag == 0) / cycles)
        # Centred shocks leave the forecast's mean at the average itself.
        present = np.maximum((~np.isnan(residuals)).sum(axis=1, keepdims=True), 1)
        shocks = residuals - (np.nansum(residuals, axis=1, keepdims=True) / present).astype(residuals.dtype)
        notes = {} if cycles == self.cycles else {f"the history allows an average of only {cycles}": None}
        return Fit(residuals, Bootstrap(mean, shocks, np.tile(memory, (len(mean), 1))), notes)


class Persistence(MovingAverage):
    """The same weekday, or hour of the week, last week; for longer periods, the last one."""

    name = "persistence"
    cycles = 1


class LastYear(MovingAverage):
    """The same month or quarter last year; for weeks and days, 52 weeks before."""

    name = "last-year"
    within_day = False
    cycles = 1

    def lag(self, history: History) -> int:
        lag = 364 if history.freq.name == "day" else history.freq.season
        if history.periods <= lag:
            raise InputError(
                f"The model last-year needs over a year of history, and has {history.freq.count(history.periods)}. "
                "Give more, or use moving-average."
            )
        return lag
