"""What a detector gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

_CELLS_AT_ONCE = 2**17


@dataclass(frozen=True, eq=False)
class Signal:
    """Each array is (series, time), and NaN until the detector has enough history."""

    expected: np.ndarray
    variance: np.ndarray
    score: np.ndarray
    """Higher is more unusual."""
    window: np.ndarray
    """How many periods, up to this one, the score rests on."""


def in_batches(detect: Callable[[slice], Signal], series: int, periods: int) -> Signal:
    """Run `detect` on a few rows at a time, so that its many passes over them stay in the processor's cache."""
    most = max(_CELLS_AT_ONCE // periods, 1)
    parts = [detect(slice(first, first + most)) for first in range(0, series, most)]
    return Signal(*(np.vstack([getattr(part, field.name) for part in parts]) for field in fields(Signal)))


def before(values: np.ndarray, periods: int = 1, fill: float = 0.0) -> np.ndarray:
    """At each period, the value that many periods earlier."""
    return np.pad(values, ((0, 0), (periods, 0)), constant_values=fill)[:, : values.shape[1]]


def trailing_sum(values: np.ndarray, window: int) -> np.ndarray:
    """The sum over the `window` periods that end at each one."""
    return next(trailing_sums(values, [window]))


def trailing_sums(values: np.ndarray, windows: Sequence[int]) -> Iterator[np.ndarray]:
    """The same for each of several windows, from one running sum."""
    running = values.cumsum(axis=1, dtype=float)
    for window in windows:
        sums = np.empty_like(running)
        sums[:, :window] = running[:, :window]
        np.subtract(running[:, window:], running[:, :-window], out=sums[:, window:])
        yield sums
