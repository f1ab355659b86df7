"""What the global regression is told about a series, an origin and a lead. All of it is free of scale."""

import numpy as np

from hts.models.history import History

_WINDOW_DAYS = (7, 28, 91, 364)


class Features:
    def __init__(self, history: History) -> None:
        values, freq, hierarchy = history.values, history.freq, history.hierarchy
        self.season, self.year = freq.season, round(364 / freq.days)
        self.windows = [
            max(round(days / freq.days), least) for days, least in zip(_WINDOW_DAYS, (1, 2, 3, 4), strict=True)
        ]
        self.size = values.mean(axis=1, dtype=float)
        self.running = np.pad(values.cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
        # Running sums within each weekday, or each period of the year.
        self.in_phase = np.pad(values, ((0, 0), (self.season, 0))).astype(float)
        for phase in range(self.season):
            self.in_phase[:, phase :: self.season] = self.in_phase[:, phase :: self.season].cumsum(axis=1)
        self.floor = 0.5 / self.windows[2] if history.counts else 1e-3 * self.size[0] / hierarchy.bottom.size

        timeline = history.timeline
        self.dated = np.column_stack([timeline.dayofweek, timeline.dayofyear, history.calendar]).astype(np.float32)
        self.covariates = np.zeros((1, 0, len(timeline)))
        if (known := history.covariates) is not None:
            by_series = hierarchy.aggregate(known.values[known.site])
            usual = np.abs(by_series[..., : history.periods]).mean(axis=-1, keepdims=True)
            self.covariates = by_series / np.where(usual > 0, usual, 1)

    def level(self, series: np.ndarray, known: np.ndarray) -> np.ndarray:
        """The recent level after `known` periods, kept above zero."""
        recent = self._mean(series, known, self.windows[2]) + self._mean(series, known, self.windows[3]) / 4
        return np.maximum(0.8 * recent, self.floor)

    def at(self, series: np.ndarray, known: np.ndarray, lead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(examples, features) for the value `lead` periods after the first `known`, and each one's level."""
        target, level = known + lead - 1, self.level(series, known)
        total = np.zeros_like(series)
        columns = [np.log(level / self.floor), lead]
        columns += [self._mean(series, known, window) / level for window in self.windows]
        columns += [self._mean(total, known, window) / self.level(total, known) for window in self.windows[:2]]
        for rows in (series, total):
            columns += [self._seasonal_index(rows, known, target), self._last_years_move(rows, known, target)]
        covariates = self.covariates[series % len(self.covariates), :, target]
        return np.column_stack([*columns, self.dated[target], covariates]).astype(np.float32), level

    def _mean(self, series: np.ndarray, stop: np.ndarray, window: int) -> np.ndarray:
        start = np.maximum(stop - window, 0)
        return (self.running[series, stop] - self.running[series, start]) / np.maximum(stop - start, 1)

    def _seasonal_index(self, series: np.ndarray, known: np.ndarray, target: np.ndarray) -> np.ndarray:
        """The mean so far in the target's phase of the season, over the mean so far."""
        last = known - 1 - (known - 1 - target) % self.season
        cycles = last // self.season + 1
        mean = np.maximum(self.running[series, known] / known, self.floor)
        return np.where(cycles > 0, self.in_phase[series, last + self.season] / np.maximum(cycles, 1) / mean, 1)

    def _last_years_move(self, series: np.ndarray, known: np.ndarray, target: np.ndarray) -> np.ndarray:
        """Demand around the target's date a year ago, over the level at the origin a year ago."""
        width = self.windows[1] if self.year > 100 else 1
        then = np.maximum(known - self.year, 1)
        stop = np.clip(target + 1 - self.year + width // 2, 1, known)
        return np.where(known > self.year, self._mean(series, stop, width) / self.level(series, then), 1)
