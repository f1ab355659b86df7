"""The default detector: how unlikely the last few counts are under their one-step forecasts.

A forecast is the calendar's profile times a level that follows the counts, with negative binomial error.
The score is -log of an upper tail probability: that of today's count, helped a little by yesterday's, or
that of the sum over a longer window, whichever is more surprising.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import betainc, log_ndtr, ndtri

from hts.data.frequency import Frequency
from hts.monitoring.signal import Signal, trailing_sum

_PRIOR_EVENTS = 0.5
_CARRIED, _CARRY_LIMITS = 0.4, (-1.5, 1.0)
"""Yesterday's normal score counts this much, and is capped, so that one fluke does not spend two alarms."""
_WINDOW_COST = 3.0
"""Taken from a longer window's score. Slow drifts are common, and would otherwise use up the budget."""
_WORTH_SCORING = 2.0
"""A sum fewer standard deviations than this above its forecast scores zero."""


@dataclass(frozen=True)
class Pace:
    """Lengths of time, in periods."""

    windows: tuple[int, ...]
    guard: int
    """A count joins the level only this much later, when it is known whether an outbreak had begun."""
    half_lives: tuple[int, ...]
    longest_outbreak: int
    """After this long, high demand is the new normal."""

    @classmethod
    def of(cls, freq: Frequency) -> "Pace":
        if freq.hours:
            hours = freq.hours
            windows = tuple(sorted({max(length // hours, 2) for length in (2, 3, 6, 12)}))
            return cls(windows, max(12 // hours, 2), tuple(24 * days // hours for days in (2, 7, 21, 63)), 336 // hours)
        if freq.name == "day":
            return cls((2, 3, 5, 7), 3, (7, 21, 63, 189), 28)
        return cls((2, 3, 4), 2, (3, 8, 26, 78), 26) if freq.name == "week" else cls((2,), 1, (2, 6, 18), 6)


def surprise(counts: np.ndarray, profile: np.ndarray, start: int, pace: Pace) -> Signal:
    """Score the periods from `start` on, with settings learned from those before it.

    `counts` has NaN for gaps. `profile` is positive, and only its shape over time matters.
    """
    seen = ~np.isnan(counts)
    y, past = np.nan_to_num(counts), (slice(None), slice(None, start))
    exposure = profile * seen

    # Each series keeps the half-life that forecast its past best, by quasi-likelihood.
    losses, levels = [], []
    for half_life in pace.half_lives:
        levels.append(
            _track(
                y[past],
                exposure[past],
                np.full(len(y), float(half_life)),
                np.full(len(y), np.inf),
                pace.guard,
                0,
            )
        )
        mean = np.maximum(levels[-1] * exposure[past], 1e-12)[:, pace.guard + 1 :]
        losses.append((mean - y[past][:, pace.guard + 1 :] * np.log(mean)).sum(axis=1))
    best = np.argmin(losses, axis=0)
    usual = np.array(levels)[best, np.arange(len(y))] * exposure[past]
    excess = {window: _excess_variance(y[past], usual, window, pace) for window in {1, *pace.windows, pace.guard}}

    half_life = np.array(pace.half_lives, float)[best]
    expected = profile * _track(y, exposure, half_life, excess[pace.guard], pace.guard, pace.longest_outbreak)
    # The level is an estimate too, and for rare series a poor one.
    events = np.maximum(expected * np.minimum(half_life * 2.9, start)[:, None], _PRIOR_EVENTS)
    latest = slice(start - 1, None)
    usual = expected * seen
    z = normal_score(y[:, latest], usual[:, latest], np.maximum(excess[1][:, None], 1 / events[:, latest]))
    score = -log_ndtr(-(z[:, 1:] + _CARRIED * np.clip(z[:, :-1], *_CARRY_LIMITS)))
    window = np.ones(score.shape, np.int8)
    early = max(start - max(pace.windows), 0)
    for length in pace.windows:
        total, mean = (trailing_sum(each[:, early:], length)[:, start - early :] for each in (y, usual))
        found = tail_surprise(total, mean, np.maximum(excess[length][:, None], 1 / events[:, start:])) - _WINDOW_COST
        score, window = np.maximum(score, found), np.where(found > score, np.int8(length), window)
    expected = expected[:, start:]
    # An outbreak that is over should not go on alarming while it is still in the window.
    score = np.where(seen[:, start:], score * (y[:, start:] > expected), np.nan)
    return Signal(expected, expected + excess[1][:, None] * expected**2, score, window)


def normal_score(count: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """The normal quantile of the count's mid-p value; 0 where nothing is expected."""
    at_least = np.where(count > 0, _upper_tail(np.maximum(count, 1e-9), mean, excess), 1)
    middle = (at_least + _upper_tail(count + 1, mean, excess)) / 2
    return np.where(mean > 0, -ndtri(np.clip(middle, 1e-300, 1 - 1e-15)), 0)


def tail_surprise(total: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """-log P(Y ≥ total) for negative binomial Y with that mean, and variance mean + excess · mean²."""
    score = np.zeros(total.shape)
    high = (total - mean > _WORTH_SCORING * np.sqrt(mean + excess * mean**2)) & (mean > 0)
    score[high] = -np.log(np.maximum(_upper_tail(total[high], mean[high], excess[high]), 1e-300))
    return score


def _upper_tail(count: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    return betainc(count, 1 / excess, excess * mean / (1 + excess * mean))


def _excess_variance(y: np.ndarray, expected: np.ndarray, window: int, pace: Pace) -> np.ndarray:
    """(series,) the v in variance = μ + vμ² for sums over `window`, with past outbreaks clipped."""
    settled = slice(min(2 * pace.guard + window, y.shape[1] // 2), None)
    total, mean = trailing_sum(y, window)[:, settled], trailing_sum(expected, window)[:, settled]
    return _clipped_excess(total, mean)


@njit(cache=True, nogil=True, error_model="numpy")
def _clipped_excess(total: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """From the median, and then by moments, with each squared error held to 12 variances."""
    excess = np.empty(len(total))
    for n in range(len(total)):
        mean, squares = expected[n], (total[n] - expected[n]) ** 2
        scale = max((mean**2).sum(), 1e-12)
        excess[n] = np.median(squares / np.maximum(mean, 1) ** 2) / 0.455
        for _ in range(4):
            beyond = 0.0
            for t in range(len(mean)):
                beyond += min(squares[t], 12 * (max(mean[t], 1) + excess[n] * mean[t] ** 2)) - mean[t]
            excess[n] = max(beyond / scale, 0)
    return excess


@njit(cache=True, nogil=True, error_model="numpy")
def _track(
    y: np.ndarray, exposure: np.ndarray, half_life: np.ndarray, excess: np.ndarray, guard: int, longest: int
) -> np.ndarray:
    """The level before each period: discounted counts over discounted exposure, `guard` periods behind.

    A count is kept out while the periods since it, with itself, run more than 2.5 standard deviations high, or
    clearly below half of their forecast. After `longest` such periods the level starts afresh from the latest counts.
    """
    level = np.empty_like(exposure)
    for n in range(len(y)):
        keep = 0.5 ** (1 / half_life[n])
        events = weight = pending_events = pending_weight = 0.0
        alarmed = 0
        for t in range(y.shape[1]):
            settled = weight > 0 and t > 2 * guard
            known_events, known_weight = (
                (events, weight) if settled else (events + pending_events, weight + pending_weight)
            )
            level[n, t] = (known_events + _PRIOR_EVENTS) / known_weight if known_weight > 0 else 0.0
            pending_events, pending_weight = pending_events + y[n, t], pending_weight + exposure[n, t]
            if t < guard:
                continue
            mean = level[n, t] * pending_weight
            spread = np.sqrt(mean + excess[n] * mean**2)
            lost = pending_events < 0.5 * mean and mean - pending_events > 4 * spread
            unusual = settled and (pending_events - mean > 1 + 2.5 * spread or lost)
            alarmed = alarmed + 1 if unusual else max(alarmed - 2, 0)
            oldest, its_exposure = y[n, t - guard], exposure[n, t - guard]
            pending_events, pending_weight = pending_events - oldest, pending_weight - its_exposure
            if alarmed > longest > 0 and pending_weight > 0:
                events, weight, alarmed = pending_events, pending_weight, 0
            elif its_exposure > 0 and not unusual:
                events, weight = keep * events + oldest, keep * weight + its_exposure
    return level
