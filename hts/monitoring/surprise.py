"""The default detector: how unlikely the last few counts are under their one-step forecasts.

A forecast is the calendar's profile times a level that follows the counts, with negative binomial error.
The score is -log of an upper tail probability: that of today's count, helped a little by yesterday's, or
that of the sum over a longer window, whichever is more surprising.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import betainc, gammaln, log_ndtr, ndtri

from hts.data.frequency import Frequency
from hts.monitoring.signal import Signal, in_batches, trailing_sums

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
    return in_batches(lambda rows: _surprise(counts[rows], profile[rows], start, pace), *counts.shape)


def _surprise(counts: np.ndarray, profile: np.ndarray, start: int, pace: Pace) -> Signal:
    seen = ~np.isnan(counts)
    y, exposure = np.where(seen, counts, 0), np.multiply(profile, seen, order="C")
    half_life, excess = _learn(y[:, :start].copy(), exposure[:, :start].copy(), pace)
    level = _track(np.ascontiguousarray(y), exposure, half_life, excess[pace.guard], pace.guard, pace.longest_outbreak)
    forecast = profile * level
    expected, usual = forecast[:, start:], forecast * seen
    # The level is an estimate too, and for rare series a poor one.
    least_excess = 1 / np.maximum(forecast[:, start - 1 :] * np.minimum(half_life * 2.9, start)[:, None], _PRIOR_EVENTS)
    # An outbreak that is over should not go on alarming while it is still in the window.
    high = y[:, start:] > expected

    latest = slice(start - 1, None)
    score = _latest_surprise(y[:, latest], usual[:, latest], np.maximum(excess[1][:, None], least_excess), high)
    window = np.ones(score.shape, np.int8)
    early = max(start - max(pace.windows), 0)
    sums = (trailing_sums(each[:, early:], pace.windows) for each in (y, usual))
    for length, total, mean in zip(pace.windows, *sums, strict=True):
        of_sum = np.maximum(excess[length][:, None], least_excess[:, 1:])
        found = tail_surprise(total[:, start - early :] * high, mean[:, start - early :], of_sum) - _WINDOW_COST
        score, window = np.maximum(score, found), np.where(found > score, np.int8(length), window)
    variance = expected + excess[1][:, None] * expected**2
    return Signal(expected, variance, np.where(seen[:, start:], score, np.nan), window)


def _learn(y: np.ndarray, exposure: np.ndarray, pace: Pace) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """Each series' half-life, and by window the v in variance = μ + vμ² for sums over it.

    A series keeps the half-life that forecast its past best, by quasi-likelihood.
    """
    half_lives, unbounded = np.array(pace.half_lives, float), np.full(len(y), np.inf)
    means = np.array([_track(y, exposure, np.full(len(y), each), unbounded, pace.guard, 0) for each in half_lives])
    means *= exposure
    judged = np.maximum(means[..., pace.guard + 1 :], 1e-12)
    best = (judged - y[:, pace.guard + 1 :] * np.log(judged)).sum(axis=2).argmin(axis=0)

    excess, windows = {}, sorted({1, *pace.windows, pace.guard})
    sums = (trailing_sums(each, windows) for each in (y, means[best, np.arange(len(y))]))
    for window, total, mean in zip(windows, *sums, strict=True):
        settled = min(2 * pace.guard + window, y.shape[1] // 2)
        excess[window] = _clipped_excess(total[:, settled:], mean[:, settled:])
    return half_lives[best], excess


def _latest_surprise(count: np.ndarray, mean: np.ndarray, excess: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The score of each `high` count, helped by the one before. The other arrays start a period earlier."""
    needed, z, score = np.zeros(count.shape, bool), np.zeros(count.shape), np.zeros(high.shape)
    needed[:, 1:] = high
    needed[:, :-1] |= high
    needed &= mean > 0
    z[needed] = normal_score(count[needed], mean[needed], excess[needed])
    score[high] = -log_ndtr(-(z[:, 1:][high] + _CARRIED * np.clip(z[:, :-1][high], *_CARRY_LIMITS)))
    return score


def normal_score(count: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """The normal quantile of the count's mid-p value, P(Y ≥ count) - P(Y = count) / 2."""
    size, odds = 1 / excess, excess * mean
    ways = gammaln(count + size) - gammaln(size) - gammaln(count + 1)
    exactly = np.exp(ways + count * np.log(odds) - (count + size) * np.log1p(odds))
    at_least, some = np.ones(count.shape), count > 0
    at_least[some] = _upper_tail(count[some], mean[some], excess[some])
    return -ndtri(np.clip(at_least - exactly / 2, 1e-300, 1 - 1e-15))


def tail_surprise(total: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """-log P(Y ≥ total) for negative binomial Y with that mean, and variance mean + excess · mean²."""
    score = np.zeros(total.shape)
    high = (total - mean > _WORTH_SCORING * np.sqrt(mean + excess * mean**2)) & (mean > 0)
    score[high] = -np.log(np.maximum(_upper_tail(total[high], mean[high], excess[high]), 1e-300))
    return score


def _upper_tail(count: np.ndarray, mean: np.ndarray, excess: np.ndarray) -> np.ndarray:
    return betainc(count, 1 / excess, excess * mean / (1 + excess * mean))


def _clipped_excess(total: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """From the median, and then by moments, with each squared error held to 12 variances, which clips outbreaks."""
    squares, floor, mean_squares = (total - mean) ** 2, np.maximum(mean, 1), mean**2
    # A whole sort takes vector steps, which `np.median` does not.
    ranked, middle = np.sort(squares / floor**2), (mean.shape[1] - 1) // 2
    excess = (ranked[:, middle] + ranked[:, -1 - middle]) / 2 / 0.455
    poisson, scale = mean.sum(axis=1), np.maximum(mean_squares.sum(axis=1), 1e-12)
    squares /= 12
    for _ in range(4):
        variance = excess[:, None] * mean_squares
        variance += floor
        excess = np.maximum((12 * np.minimum(squares, variance, out=variance).sum(axis=1) - poisson) / scale, 0)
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
