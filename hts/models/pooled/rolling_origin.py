"""Forecasts from earlier origins inside the training data, to judge the filter's settings by.

One-step errors cannot tell a shock that fades within weeks from one that lasts. The mean log rate over a
window some weeks ahead can, so each setting is also scored on how well it would have forecast that.
Monthly and quarterly data need none of this: their one step is already that long.
"""

from typing import NamedTuple

import numpy as np

from hts.data.frequency import Frequency

_STRIDE_DAYS = 14
_WINDOW = (2, 6)
"""Where a window starts and ends, in strides after its origin."""
_LEAST_EVENTS = 10
"""A window that expects fewer has no usable log."""


class RollingOrigins(NamedTuple):
    origins: np.ndarray
    """(origins,) the last period that each forecast has seen, in order."""
    outcome: np.ndarray
    """(series, origins) the log of each window's count over its expected count."""
    noise: np.ndarray
    """(series, origins) the variance of `outcome` at a known rate."""
    weight: np.ndarray
    """(series, origins) how much each window counts: the least weight of its origin, middle and end, or 0."""
    width: int
    """The periods in a window."""


NO_ORIGINS = RollingOrigins(np.zeros(0, int), np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, 0)), 1)


def window_of(freq: Frequency) -> range:
    """The leads that are scored."""
    return range(_WINDOW[0] * _stride(freq) + 1, _WINDOW[1] * _stride(freq) + 1)


def rolling_origins(
    y: np.ndarray, expected: np.ndarray, noise: np.ndarray, weight: np.ndarray, freq: Frequency
) -> RollingOrigins:
    """The last window ends with the data, and the first origin has a horizon's history behind it."""
    if freq.days > _STRIDE_DAYS:
        return NO_ORIGINS
    leads = window_of(freq)
    origins = np.arange(y.shape[1] - 1 - leads[-1], leads[-1], -_stride(freq))[::-1].copy()
    counts, exposure = (
        sums[:, origins + leads[-1]] - sums[:, origins + leads[0] - 1]
        for sums in (values.cumsum(axis=1, dtype=float) for values in (y, expected))
    )
    outcome, variance = np.log((counts + 0.5) / (exposure + 0.5)), noise[:, None] / (counts + 0.5)
    least = np.min([weight[:, origins + lead] for lead in (0, leads[-1] // 2, leads[-1])], axis=0)
    outcome, variance, weight = map(np.ascontiguousarray, (outcome, variance, least * (exposure >= _LEAST_EVENTS)))
    return RollingOrigins(origins, outcome, variance, weight.astype(float), len(leads))


def window_weights(response: np.ndarray, leads: range) -> tuple[np.ndarray, np.ndarray]:
    """How a window's mean log rate depends on each state at the origin, and on the innovations since.

    `response` is (..., lead): a state's effect on the log rate, from lead 0 to the window's end. Gives the
    weight of the state, and the sum of the squared weights of its innovations.
    """
    lead = np.arange(leads[-1] + 1)
    reached = lead[:, None] + lead
    weights = response @ ((leads[0] <= reached) & (reached <= leads[-1])) / len(leads)
    return weights[..., 0], (weights[..., 1:] ** 2).sum(axis=-1)


def _stride(freq: Frequency) -> int:
    return max(round(_STRIDE_DAYS / freq.days), 1)
