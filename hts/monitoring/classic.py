"""The classic detectors. Each scores a value by its standard deviations above what the past predicts."""

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.models.design import weekday_terms
from hts.monitoring.signal import Signal, before, trailing_sum

_RECENT = 7
_CUSUM_BASELINE = 56
_CUSUM_ALLOWANCE = 1.0
_LEAST_FOR_REGRESSION = 21
_REFIT_EVERY = 7


def detect(
    name: str,
    values: np.ndarray,
    dates: pd.DatetimeIndex,
    freq: Frequency,
    latitude: float | None,
    unit: float,
) -> Signal:
    """`values` has NaN for gaps. No standard deviation is taken as less than half a `unit`."""
    if name.startswith("regression"):
        expected, variance = _regression(values, _calendar_terms(name, dates, freq, latitude), freq)
    elif name == "yesterday":
        expected = pd.DataFrame(before(values, fill=np.nan)).ffill(axis=1).to_numpy()
        mean, spread = _past_moments(values - expected, len(dates))
        variance = spread + mean**2
    else:
        window = {"control-chart": len(dates), "moving-average": _RECENT, "cusum": _CUSUM_BASELINE}[name]
        expected, variance = _past_moments(values, window)
    variance = np.maximum(variance, (unit / 2) ** 2)
    score = (values - expected) / np.sqrt(variance)
    if name == "cusum":
        # S_t = max(0, S_{t-1} + z_t - k) is the running sum's rise above its lowest point so far.
        running = np.nan_to_num(score - _CUSUM_ALLOWANCE).cumsum(axis=1)
        score = running - np.minimum(np.minimum.accumulate(running, axis=1), 0) + 0 * score
    return Signal(expected, variance, score, np.ones(values.shape, np.int8))


def daylight_hours(dates: pd.DatetimeIndex, latitude: float) -> np.ndarray:
    """From sunrise to sunset, by the sun's declination and with no allowance for refraction."""
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (dates.dayofyear.to_numpy() + 10) / 365.25)
    return 24 / np.pi * np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1))


def _past_moments(values: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of the `window` periods before each, given at least three."""
    known = np.nan_to_num(values)
    count, total, squares = (before(trailing_sum(each, window)) for each in (~np.isnan(values), known, known**2))
    count[count < 3] = np.nan
    return total / count, (squares - total**2 / count) / (count - 1)


def _calendar_terms(name: str, dates: pd.DatetimeIndex, freq: Frequency, latitude: float | None) -> np.ndarray:
    if latitude is None:
        raise InputError(f"The detector {name} uses hours of daylight. Give --latitude, such as 52.3 for Wales.")
    if name != "regression" and freq.name != "day":
        raise InputError(f"The detector {name} needs daily data. Use --detector regression.")
    weekdays = list(weekday_terms(dates).values())[: {"regression": 0, "regression-monday": 1}.get(name)]
    return np.column_stack([np.ones(len(dates)), daylight_hours(dates, latitude) - 12, *weekdays])


def _regression(values: np.ndarray, shared: np.ndarray, freq: Frequency) -> tuple[np.ndarray, np.ndarray]:
    """Least squares on all the past, on `shared` (time, terms) and the mean of the last seven periods."""
    recent = _past_moments(values, _RECENT)[0]
    expected, variance = np.full((2, *values.shape), np.nan)
    terms = shared.shape[1] + 1
    # The cross-products of the regressors and, last, the value.
    products = np.zeros((len(values), terms + 1, terms + 1))
    step = _REFIT_EVERY if freq.name == "day" else 1
    for start in range(0, values.shape[1], step):
        block = slice(start, start + step)
        rows = np.dstack(
            [
                np.broadcast_to(shared[block], (len(values), *shared[block].shape)),
                recent[:, block],
                values[:, block],
            ]
        )
        fitted = np.flatnonzero(products[:, 0, 0] >= _LEAST_FOR_REGRESSION)
        gram, moment = products[fitted, :-1, :-1], products[fitted, :-1, -1:]
        coefficients = np.linalg.solve(gram + np.eye(terms) * (1e-9 * gram + 1e-12), moment)
        expected[fitted, block] = (rows[fitted, :, :-1] @ coefficients)[..., 0]
        misfit = products[fitted, -1, -1] - (coefficients * moment).sum(axis=(1, 2))
        variance[fitted, block] = (misfit / (products[fitted, 0, 0] - terms))[:, None]
        rows[np.isnan(rows).any(axis=2)] = 0
        products += rows.mT @ rows
    return expected, variance
