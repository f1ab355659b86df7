"""How far a span's figures move the level from which a forecast starts.

    effect = Σ_span w·|recorded − expected| / Σ w·usual,      w(age) = e^(−age/S) / S + e^(−age/L) / L

A forecast follows the last weeks, and learns its patterns over years, so each memory has half of the weight.
"""

import numpy as np

from hts.data.frequency import Frequency

_SHORT_DAYS, _LONG_DAYS = 14, 365
_SHORT_PERIODS, _LONG_PERIODS = 3, 104
"""The least of each: a month's pattern is learned from every year that there is."""


def recency_weights(periods: int, freq: Frequency) -> np.ndarray:
    """(periods,) the oldest first. They sum to 1."""
    memories = np.maximum(np.array([_SHORT_DAYS, _LONG_DAYS]) / freq.days, [_SHORT_PERIODS, _LONG_PERIODS])
    weights = np.exp(-np.arange(periods)[::-1] / memories[:, None])
    return (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)


def effect_on_level(usual: np.ndarray, span: range, recorded: np.ndarray, weights: np.ndarray) -> float:
    """`usual` and `weights` are (periods,), and `usual` holds what was expected of the span. `recorded` is (span,)."""
    return float(weights[span] @ np.abs(recorded - usual[span]) / max(weights @ usual, 1e-30))
