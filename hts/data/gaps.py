"""Stand-in values for missing periods, so that a gap is never read as zero."""

import numpy as np

from hts.data.frequency import Frequency


def fill_gaps(values: np.ndarray, freq: Frequency) -> np.ndarray:
    """(series, time) with each NaN replaced by the nearby level times the season's usual share of it.

    A series with no value at all becomes zero.
    """
    gappy = np.flatnonzero(np.isnan(values).any(axis=1))
    if not len(gappy):
        return values
    filled = values.copy()
    neighbours = 14 if freq.name == "day" else 3
    for rows in np.array_split(gappy, -(-len(gappy) // 256)):
        observed = ~np.isnan(values[rows])
        known = np.where(observed, values[rows], 0.0)
        shape = _seasonal_shape(known, observed, freq.season)
        row, period = np.divmod(np.flatnonzero(~observed), values.shape[1])
        first, last = _nearest_observed(observed, row, period, neighbours)
        events, usual = (_sum_between(each, row, first, last) for each in (known, shape * observed))
        filled[rows[row], period] = events / np.where(usual > 0, usual, 1.0) * shape[row, period]
    return filled


def _seasonal_shape(known: np.ndarray, observed: np.ndarray, season: int) -> np.ndarray:
    """Each period's mean over the series' mean; 1 where there are too few cycles or negative values."""
    phase = np.arange(known.shape[1]) % season
    in_phase = np.eye(season)[phase]
    seen = observed @ in_phase
    overall = known.sum(axis=1, keepdims=True) / np.maximum(observed.sum(axis=1, keepdims=True), 1)
    usable = (seen >= 2) & (overall > 0) & (known.min(axis=1, keepdims=True) >= 0)
    return np.divide(known @ in_phase, seen * overall, out=np.ones_like(seen), where=usable)[:, phase]


def _nearest_observed(
    observed: np.ndarray, row: np.ndarray, period: np.ndarray, neighbours: int
) -> tuple[np.ndarray, np.ndarray]:
    """About each cell, the first and last of the nearest observed periods on either side, however far they lie."""
    periods = observed.shape[1]
    cells = np.concatenate([[-1], np.flatnonzero(observed), [observed.size]])
    after = cells.searchsorted(row * periods + period)
    first, last = (cells.take(after + step, mode="clip") - row * periods for step in (-neighbours, neighbours - 1))
    return np.maximum(first, 0), np.minimum(last, periods - 1)


def _sum_between(values: np.ndarray, row: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    running = values.cumsum(axis=1)
    return running[row, last] - np.where(first > 0, running[row, first - 1], 0)
