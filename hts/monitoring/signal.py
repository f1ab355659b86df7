"""What a detector gives."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Signal:
    """Each array is (series, time), and NaN until the detector has enough history."""

    expected: np.ndarray
    variance: np.ndarray
    score: np.ndarray
    """Higher is more unusual."""
    window: np.ndarray
    """How many periods, up to this one, the score rests on."""


def before(values: np.ndarray, periods: int = 1, fill: float = 0.0) -> np.ndarray:
    """At each period, the value that many periods earlier."""
    return np.pad(values, ((0, 0), (periods, 0)), constant_values=fill)[:, : values.shape[1]]


def trailing_sum(values: np.ndarray, window: int) -> np.ndarray:
    """The sum over the `window` periods that end at each one."""
    running = values.cumsum(axis=1, dtype=float)
    sums = np.empty_like(running)
    sums[:, :window] = running[:, :window]
    np.subtract(running[:, window:], running[:, :-window], out=sums[:, window:])
    return sums
