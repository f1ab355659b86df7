"""Whether a log's job times move over time, so that its recent weeks should count for more."""

from typing import NamedTuple

import numpy as np
import pandas as pd

HALF_LIVES = (1, 2, 4, 8, 16, 32)
"""In weeks."""
_MOST_WEEKS = 520
"""Earlier jobs count as one week's."""
_FIRST_TESTED = 2
_FEWEST_TESTED = 8
_CLEAR = 6.0
"""Twice the log of a likelihood ratio that steady job times pass about once in a hundred logs, or less."""


class Drift(NamedTuple):
    half_life: int
    factor: float
    """The recent level over that of the whole log."""


def recent_level(came: pd.DatetimeIndex, minutes: np.ndarray, fitted: np.ndarray) -> Drift | None:
    """Each week's Σ minutes / Σ fitted is foretold from earlier weeks, with each half-life and with equal weights.

    None, unless the best half-life has clearly the smaller errors.
    """
    weeks_back = np.minimum((came.max() - came).days // 7, _MOST_WEEKS)
    actual, expected = (np.bincount(weeks_back, each)[::-1] for each in (minutes, fitted))
    tested = np.flatnonzero(expected)[_FIRST_TESTED:]
    if len(tested) < _FEWEST_TESTED:
        return None
    ages = np.subtract.outer(np.arange(len(actual)), np.arange(len(actual)))
    weights = (np.tril(0.5 ** (np.abs(ages) / half_life)) for half_life in (np.inf, *HALF_LIVES))
    levels = np.array([each @ actual / (each @ expected + 1e-300) for each in weights])
    errors = (actual[tested] / expected[tested] - levels[:, tested - 1]) ** 2 @ expected[tested] + 1e-9 * expected.sum()
    best = int(errors.argmin())
    if len(tested) * np.log(errors[0] / errors[best]) < _CLEAR:
        return None
    return Drift(HALF_LIVES[best - 1], float(levels[best, -1]))
