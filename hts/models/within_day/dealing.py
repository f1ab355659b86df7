"""Kernels that deal a day's total out among its periods."""

import numpy as np
from numba import njit

_ONE_BY_ONE = 100
"""Up to this many events, placing each costs less than a binomial draw for each period."""


@njit(cache=True, nogil=True, fastmath=True)
def deal(
    totals: np.ndarray,
    shares: np.ndarray,
    shocks: np.ndarray,
    area: np.ndarray,
    rng: np.random.Generator,
    out: np.ndarray,
) -> None:
    """Fill `out` (periods, series, paths) with multinomial draws of the whole `totals` (series, paths).

    The chances follow `shares` (series, periods) times the `shocks` (areas, paths, periods) of its `area`.
    """
    periods = shares.shape[1]
    reached = np.empty(periods, np.float32)
    for series in range(len(totals)):
        share = shares[series]
        for period in range(periods):
            out[period, series] = 0
        for path in range(totals.shape[1]):
            left = int(totals[series, path])
            if left == 0:
                continue
            shock, whole = shocks[area[series], path], np.float32(0)
            for period in range(periods):
                whole += share[period] * shock[period]
                reached[period] = whole
            last = periods - 1
            while left > _ONE_BY_ONE and last > 0:
                chance = 1 - reached[last - 1] / reached[last]
                drawn = rng.binomial(left, min(max(chance, 0.0), 1.0)) if reached[last - 1] > 0 else left
                out[last, series, path] = drawn
                left, last = left - drawn, last - 1
            for _ in range(left):
                point, passed = np.float32(1 - rng.random()) * reached[last], np.int32(0)
                for each in range(periods):
                    passed += np.int32(reached[each] < point)
                out[passed, series, path] += 1


@njit(cache=True, nogil=True)
def stretch(
    parts: np.ndarray, rows: np.ndarray, totals: np.ndarray, shape: np.ndarray, whole: bool, rng: np.random.Generator
) -> None:
    """Scale these `rows` of `parts` (periods, series, paths) in place to add up to `totals` (rows, paths).

    Parts that are all zero take the `shape` (periods,). Whole parts stay whole, and are rounded without bias.
    """
    periods, _, paths = parts.shape
    for at in range(len(rows)):
        series = rows[at]
        for path in range(paths):
            total, found = totals[at, path], 0.0
            for period in range(periods):
                found += parts[period, series, path]
            if total == found:
                continue
            if found == 0:
                for period in range(periods):
                    parts[period, series, path] = shape[period]
                    found += parts[period, series, path]
            scale, carry = total / found, 0.001 + 0.998 * rng.random()
            for period in range(periods):
                wanted = parts[period, series, path] * scale
                parts[period, series, path] = np.floor(carry + wanted) if whole else wanted
                carry += wanted - parts[period, series, path]
