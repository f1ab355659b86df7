"""One false-alarm budget for a whole service: a threshold for the day's highest score, set from past days.

Series overlap and share shocks, so no formula gives the chance that any of them is high. The past does.
"""

import numpy as np
from scipy.ndimage import label

LEAST_PAST = 14
_TAIL_POINTS = 20
_PRIOR_POINTS = 20
_OUTBREAK_ODDS = 5000
_LONGEST_FLUKE = 7
_MOST_LEFT_OUT = 0.07


def thresholds(
    highest: np.ndarray, every: float, first: int, memory: int, nominal: bool, longest_window: int = 1
) -> np.ndarray:
    """For each period from `first`, the score that `highest` (time,) has passed once in `every` periods.

    `nominal` says that scores are -log tail probabilities, whose own tail falls by e for each unit.
    """
    limits, fluke = np.full(len(highest) - first, np.inf), max(longest_window, _LONGEST_FLUKE)
    for period in range(first, len(highest)):
        past = highest[max(period - memory, 0) : period]
        if len(past := past[~np.isnan(past)]) >= LEAST_PAST:
            limits[period - first] = _threshold(_without_outbreaks(past, fluke) if nominal else past, every, nominal)
    return limits


def _threshold(past: np.ndarray, every: float, nominal: bool) -> float:
    """The empirical quantile where there are points enough, and an exponential tail beyond."""
    tail = min(max(1 / every, _TAIL_POINTS / len(past)), 0.5)
    (base,) = _ranked(past, (1 - tail) * (len(past) + 1) - 1)
    above = past[past > base] - base
    scale = (
        (above.sum() + _PRIOR_POINTS) / (len(above) + _PRIOR_POINTS) if nominal else above.sum() / max(len(above), 1)
    )
    return float(base + scale * np.log(tail * every))


def _ranked(values: np.ndarray, ranks: np.ndarray | float) -> np.ndarray:
    """The values at these ranks from 0. This runs for every period, where `np.quantile` takes several times as long."""
    return np.interp(np.atleast_1d(ranks), np.arange(len(values)), np.sort(values))


def _without_outbreaks(past: np.ndarray, longest_fluke: int) -> np.ndarray:
    """Real outbreaks are not false alarms, and would raise the threshold for years.

    A Gumbel fit to the lower half of the scores says what a quiet service gives. A spell of high scores is
    left out if its peak is far beyond that, or if it outlasts every window. Outbreaks are rare, so only the
    largest are left out: bursts that keep coming are how the series behaves.
    """
    quiet = past
    for _ in range(3):
        lower, median = _ranked(quiet, np.array([0.25, 0.5]) * (len(quiet) - 1))
        scale = max((median - lower) / 0.693, 1.0)
        spell, spells = label(past > median + 2 * scale)
        extreme = np.bincount(spell, past > median + scale * (np.log(_OUTBREAK_ODDS) - 0.367), spells + 1) > 0
        real = extreme | (np.bincount(spell) > longest_fluke)
        ranked = 1 + np.argsort(-np.bincount(spell, past)[1:], kind="stable")
        ranked = ranked[real[ranked]]
        left_out = np.zeros(spells + 1, bool)
        left_out[ranked] = np.bincount(spell)[ranked].cumsum() <= _MOST_LEFT_OUT * len(past)
        quiet, earlier = past[~left_out[spell]], quiet
        if np.array_equal(quiet, earlier):
            break
    return quiet
