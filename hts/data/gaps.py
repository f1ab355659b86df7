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
    for rows in np.array_split(gappy, -(-len(gappy) // 2048)):
        observed = ~np.isnan(values[rows])
        known = np.where(observed, values[rows], 0.0)
        shape = _seasonal_shape(known, observed, freq.season)
        usual = _nearby_sum(shape * observed, observed, neighbours)
        level = _nearby_sum(known, observed, neighbours) / np.where(usual > 0, usual, 1.0)
        filled[rows] = np.where(observed, known, level * shape)
    return filled


def _seasonal_shape(known: np.ndarray, observed: np.ndarray, season: int) -> np.ndarray:
    """Each period's mean over the series' mean; 1 where there are too few cycles or negative values."""
    phase = np.arange(known.shape[1]) % season
    in_phase = np.eye(season)[phase]
    seen = observed @ in_phase
    overall = known.sum(axis=1, keepdims=True) / np.maximum(observed.sum(axis=1, keepdims=True), 1)
    usable = (seen >= 2) & (overall > 0) & (known.min(axis=1, keepdims=True) >= 0)
    return np.divide(known @ in_phase, seen * overall, out=np.ones_like(seen), where=usable)[:, phase]


def _nearby_sum(values: np.ndarray, observed: np.ndarray, neighbours: int) -> np.ndarray:
    """At each period, the sum over the nearest observed periods on either side, however far they lie."""
    packed = np.take_along_axis(values, np.argsort(~observed, axis=1, kind="stable"), axis=1)
    running = np.pad(packed.cumsum(axis=1), ((0, 0), (1, 0)))
    before = observed.cumsum(axis=1)
    stop = np.minimum(before + neighbours, before[:, -1:])
    start = np.maximum(before - neighbours, 0)
    return np.take_along_axis(running, stop, axis=1) - np.take_along_axis(running, start, axis=1)
