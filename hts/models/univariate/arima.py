"""Seasonal ARIMA by exact maximum likelihood, at a cost that does not grow with the season's length.

The differenced series is a stationary Gaussian process, so the Durbin-Levinson recursion on its
autocovariances gives the likelihood, the one-step errors and the forecasts, with no state vector.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numba import njit
from scipy import fft, optimize, signal

_BOUND, _SEASONAL_AR_BOUND = 0.98, 0.95
_SEASONS_TO_FORGET = 160


@dataclass(frozen=True)
class Arima:
    order: tuple[int, int, int]
    seasonal: tuple[int, int, int]
    season: int

    @property
    def differencing(self) -> np.ndarray:
        factors = [np.array([1.0, -1])] * self.order[1] + [self._stretched(np.array([1.0, -1]))] * self.seasonal[1]
        return reduce(np.convolve, factors, np.ones(1))

    @property
    def sizes(self) -> list[int]:
        return [self.order[0], self.order[2], self.seasonal[0], self.seasonal[2]]

    def forecast(self, y: np.ndarray, horizon: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The forecast, the one-step errors (NaN where differencing leaves none) and the ψ weights.

        Only a model with no differencing has a constant.
        """
        differencing = self.differencing
        changes, has_constant = np.convolve(y, differencing, "valid"), len(differencing) == 1
        centre, scale = changes.mean() * has_constant, changes.std() or 1.0
        w = (changes - centre) / scale

        def scaled_errors(point: np.ndarray) -> np.ndarray:
            """Their sum of squares falls as the likelihood, with the variance profiled out, rises."""
            shifted = w - point[-1] * has_constant
            predicted, variances = _predict(self._autocovariances(point, len(w)), shifted)
            return (shifted - predicted) / np.sqrt(variances) * np.exp(np.log(variances).mean() / 2)

        limits = np.repeat([_BOUND, _BOUND, _SEASONAL_AR_BOUND, _BOUND, np.inf], [*self.sizes, has_constant])
        start = np.repeat([0.1, 0.3, 0.1, 0.3, 0.0], [*self.sizes, has_constant])
        point = optimize.least_squares(scaled_errors, start, bounds=(-limits, limits), ftol=1e-5, max_nfev=40).x

        shift = point[-1] * has_constant
        predicted, variances = _predict(self._autocovariances(point, len(w) + horizon), w - shift)
        ahead = centre + scale * (shift + predicted[len(w) :])
        state = signal.lfiltic([1.0], differencing, y[::-1])
        mean = ahead if has_constant else signal.lfilter([1.0], differencing, ahead, zi=state)[0]
        # Early errors are larger only because less was known, so all are put on the last one's scale.
        errors = scale * (w - shift - predicted[: len(w)]) * np.sqrt(variances[len(w)] / variances[: len(w)])
        ar, ma = self._polynomials(point)
        memory = signal.lfilter(ma, np.convolve(ar, differencing), np.eye(1, horizon)[0])
        return mean, np.pad(errors, (len(y) - len(w), 0), constant_values=np.nan), memory

    def _polynomials(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From partial autocorrelations, for which any values in (-1, 1) are stationary and invertible."""
        ar, ma, seasonal_ar, seasonal_ma = map(_from_partials, np.split(point, np.cumsum(self.sizes))[:4])
        return np.convolve(ar, self._stretched(seasonal_ar)), np.convolve(ma, self._stretched(seasonal_ma))

    def _autocovariances(self, point: np.ndarray, count: int) -> np.ndarray:
        """From the spectrum, on a grid long enough for the autocovariances to die away."""
        size = fft.next_fast_len(2 * count + max(_SEASONS_TO_FORGET * self.season * self.seasonal[0], 1000), True)
        ar, ma = (np.abs(fft.rfft(each, size)) ** 2 for each in self._polynomials(point))
        return fft.irfft(ma / ar, size)[:count]

    def _stretched(self, polynomial: np.ndarray) -> np.ndarray:
        stretched = np.zeros((len(polynomial) - 1) * self.season + 1)
        stretched[:: self.season] = polynomial
        return stretched


def _from_partials(partials: np.ndarray) -> np.ndarray:
    polynomial = np.ones(1)
    for partial in partials:
        polynomial = np.append(polynomial, 0)
        polynomial = polynomial - partial * polynomial[::-1]
    return polynomial


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _predict(autocovariances: np.ndarray, w: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value's best prediction from those before it, and its variance. Beyond `w` these are forecasts."""
    count = len(autocovariances)
    values, predicted, variances = np.zeros(count), np.zeros(count), np.empty(count)
    values[: len(w)], variances[0] = w, autocovariances[0]
    weights, previous = np.zeros(count), np.zeros(count)
    for t in range(1, count):
        partial = autocovariances[t]
        for j in range(t - 1):
            partial -= previous[j] * autocovariances[t - 1 - j]
        partial /= variances[t - 1]
        prediction = partial * values[0]
        for j in range(t - 1):
            weights[j] = previous[j] - partial * previous[t - 2 - j]
            prediction += weights[j] * values[t - 1 - j]
        weights[t - 1], predicted[t] = partial, prediction
        variances[t] = max(variances[t - 1] * (1 - partial**2), 1e-12)
        if t >= len(w):
            values[t] = prediction
        weights, previous = previous, weights
    return predicted, variances
