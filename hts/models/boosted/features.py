"""What the global regression is told about a series, an origin and a lead. All of it is free of scale.

Trees remember dates, and would replay each past year's accidents. So the calendar comes from a smooth
profile, and they learn only the ratio to a baseline: that profile times the recent level.
"""

import numpy as np

from hts.models.history import History
from hts.models.pooled.profile import calendar_profile

_WINDOW_DAYS = (7, 28, 91, 364)


class Features:
    def __init__(self, history: History) -> None:
        values, freq, hierarchy = history.values, history.freq, history.hierarchy
        self.windows = [
            max(round(days / freq.days), least) for days, least in zip(_WINDOW_DAYS, (1, 2, 3, 4), strict=True)
        ]
        self.size = values.mean(axis=1, dtype=float)
        self.profile = calendar_profile(history)[0]
        self.running, self.running_profile = (
            np.pad(each.cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
            for each in (values, self.profile[:, : history.periods])
        )
        self.floor = 0.5 / self.windows[2] if history.counts else 1e-3 * self.size[0] / hierarchy.bottom.size

        timeline = history.timeline
        self.dated = np.column_stack([timeline.dayofweek * (freq.name == "day"), history.calendar]).astype(np.float32)
        self.covariates = np.zeros((1, 0, len(timeline)))
        if (known := history.covariates) is not None:
            by_series = hierarchy.aggregate(known.values[known.site])
            usual = np.abs(by_series[..., : history.periods]).mean(axis=-1, keepdims=True)
            self.covariates = by_series / np.where(usual > 0, usual, 1)

    def baseline(self, series: np.ndarray, known: np.ndarray, lead: np.ndarray | int) -> np.ndarray:
        """The forecast that the trees adjust, `lead` periods after the first `known`."""
        return self._level(series, known) * self.profile[series, known + lead - 1]

    def at(self, series: np.ndarray, known: np.ndarray, lead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(examples, features) for the value `lead` periods after the first `known`, and each one's baseline."""
        target, level, total = known + lead - 1, self._level(series, known), np.zeros_like(series)
        # Whole powers of two tell sparse series from busy ones, and are too coarse to tell dates apart.
        columns = [np.round(np.log2(level / self.floor)), lead]
        columns += [self._mean(series, known, window) / level for window in self.windows[:2]]
        columns += [self._mean(total, known, self.windows[0]) / self._level(total, known)]
        covariates = self.covariates[series % len(self.covariates), :, target]
        table = np.column_stack([*columns, self.dated[target], covariates])
        return table.astype(np.float32), self.baseline(series, known, lead)

    def _level(self, series: np.ndarray, known: np.ndarray) -> np.ndarray:
        """The mean of the last month's, quarter's and year's levels, kept above zero."""
        return np.maximum(np.mean([self._mean(series, known, each) for each in self.windows[1:]], axis=0), self.floor)

    def _mean(self, series: np.ndarray, stop: np.ndarray, window: int) -> np.ndarray:
        """Demand over its profile."""
        start = np.maximum(stop - window, 0)
        demand, profile = (each[series, stop] - each[series, start] for each in (self.running, self.running_profile))
        return demand / profile
