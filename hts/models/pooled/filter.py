"""A robust Kalman filter for the log rate of counts, run for many series and settings at once.

    y ~ Poisson(expected · exp(level + slow + fast + white)),   level ← level + slope + noise,

where the slope and the slow and fast shocks decay toward zero. In a wave the fast shock feeds the slow one,
so that a rise or a fall carries on. The update treats the rate as gamma distributed,
 so the forecast is negative binomial and the filter is unbiased for sparse counts too.

A lone outlier, such as a storm, is given little weight. A run of errors on one side is a level shift:
the level's variance is opened up so that it jumps, and no noise variance has to grow to explain it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from hts.models.pooled.hindsight import Hindsight
from hts.models.pooled.roughness import Roughness
from hts.models.pooled.settings import Settings
from hts.numerics.lanes import FASTMATH, LANES, exp, lane_record, log

_FIRST_LEVEL_VARIANCE = 0.25
_OUTLIER = 6.0
"""Half the deviance beyond which an observation loses weight: about 3.5 standard deviations."""
_SHIFT_COST = 5.0
"""Minus the log of a level shift's prior chance."""
_TAIL_DEGREES = 8
_OPTIMISM = 2.0
"""Hindsight's squared errors are enlarged by this, since the calendar effects were fitted to those same windows."""

_STATE = lane_record(
    np.float64,
    *("y", "expected", "log_ratio", "prior", "posterior", "likelihood", "rising", "falling"),
    *("level", "slope", "slow", "fast", "ll", "lb", "ls", "lf", "bb", "bs", "bf", "ss", "sf", "ff"),
    *("q_level", "q_slope", "q_slow", "q_fast", "white", "per_noise", "patience", "b", "s", "f"),
    *("w_slope", "w_slow", "w_fast", "unforeseen", "outcome", "outcome_noise", "foresight"),
    *("feed", "say", "window_say", "error", "jumps", "largest_jump"),
)


class Runs(NamedTuple):
    """Which series is filtered under which of the settings. Each field is (runs,)."""

    series: np.ndarray
    setting: np.ndarray
    white: np.ndarray
    """The variance of the shock that lasts one period."""
    noise: np.ndarray
    """The count's variance over its mean at a known rate."""


class Filtered(NamedTuple):
    evidence: np.ndarray
    """(2, runs) the log likelihoods of the one-step forecasts and of the hindsight ones."""
    state: np.ndarray
    """(runs, 4) at the origin."""
    covariance: np.ndarray
    """(runs, 4, 4)"""
    shifts: np.ndarray
    """(runs,) the sum of the squares of the level's shifts, less the largest."""
    trace: np.ndarray
    """(3, runs, time) the log rate before and after each observation, and its standardised error, if asked for."""


def observations(y: np.ndarray, expected: np.ndarray, rough: Roughness) -> np.ndarray:
    """(series, time, 5) as the filter reads them: y, expected, log(y / expected) or 0, and the roughness."""
    log_ratio = np.log(np.divide(y, expected, out=np.ones_like(y), where=y > 0))
    return np.stack([y, expected, log_ratio, rough.say, rough.extra], axis=-1)


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def run_filter(data: np.ndarray, settings: Settings, runs: Runs, hindsight: Hindsight, traced: bool) -> Filtered:
    """`data` comes from `observations`."""
    count, periods = len(runs.series), data.shape[1]
    likelihood, state, covariance = np.empty((2, count)), np.empty((count, 4)), np.empty((count, 4, 4))
    shifts = np.empty(count)
    trace = np.empty((3, count if traced else 0, periods), np.float32)
    for first in range(0, count, LANES):
        lane = np.minimum(np.arange(first, first + LANES), count - 1)
        row, used = runs.series[lane].astype(np.uint32), min(LANES, count - first)
        lanes = np.zeros(1, _STATE)
        x = lanes[0]
        for i in range(LANES):
            k = runs.setting[lane[i]]
            x.q_level[i], x.q_slope[i], x.q_slow[i], x.q_fast[i] = settings.innovations[k]
            _, x.b[i], x.s[i], x.f[i] = settings.kept[k]
            _, x.w_slope[i], x.w_slow[i], x.w_fast[i] = settings.window_weights[k]
            x.ll[i] = _FIRST_LEVEL_VARIANCE
            x.bb[i], x.ss[i], x.ff[i] = settings.innovations[k, 1:] / (1 - settings.kept[k, 1:] ** 2)
            x.feed[i] = settings.feed[k]
            x.sf[i] = x.f[i] * x.feed[i] * x.ff[i] / (1 - x.s[i] * x.f[i])
            x.ss[i] += (2 * x.s[i] * x.feed[i] * x.sf[i] + x.feed[i] ** 2 * x.ff[i]) / (1 - x.s[i] ** 2)
            x.white[i], x.per_noise[i] = runs.white[lane[i]], 1 / runs.noise[lane[i]]
            x.patience[i], x.unforeseen[i] = settings.patience[k], settings.unforeseen[k] + x.white[i] / hindsight.width
        window = 0
        for t in range(periods):
            for i in range(LANES):
                n = row[i]
                x.y[i], x.expected[i], x.log_ratio[i] = data[n, t, 0], data[n, t, 1], data[n, t, 2]
                x.say[i] = data[n, t, 3]
                # In a rough spell a wave's speed may change, and otherwise the level.
                x.ll[i] += data[n, t, 4] * (1 - x.say[i]) if x.feed[i] == 0 else 0.0
                x.ff[i] += data[n, t, 4] * (1 - x.f[i]) if x.feed[i] > 0 else 0.0
            _predict(x)
            _update(x)
            if window < len(hindsight.origins) and t == hindsight.origins[window]:
                for i in range(LANES):
                    x.outcome[i] = hindsight.outcome[row[i], window]
                    x.outcome_noise[i] = hindsight.noise[row[i], window]
                    x.window_say[i] = hindsight.say[row[i], window]
                _score_window(x)
                window += 1
            if traced:
                for i in range(used):
                    trace[0, first + i, t], trace[1, first + i, t] = x.prior[i], x.posterior[i]
                    trace[2, first + i, t] = x.error[i]
        for i in range(used):
            likelihood[:, first + i] = lanes[0].likelihood[i], x.foresight[i]
            shifts[first + i] = x.jumps[i] - x.largest_jump[i]
            state[first + i] = x.level[i], x.slope[i], x.slow[i], x.fast[i]
            covariance[first + i, 0] = x.ll[i], x.lb[i], x.ls[i], x.lf[i]
            covariance[first + i, 1] = x.lb[i], x.bb[i], x.bs[i], x.bf[i]
            covariance[first + i, 2] = x.ls[i], x.bs[i], x.ss[i], x.sf[i]
            covariance[first + i, 3] = x.lf[i], x.bf[i], x.sf[i], lanes[0].ff[i]
    return Filtered(likelihood, state, covariance, shifts, trace)


@njit(inline="always")
def _predict(x: np.record) -> None:
    """Covariances are named by their states: l level, b slope, s slow, f fast."""
    for i in range(LANES):
        b, s, f, feed = x.b[i], x.s[i], x.f[i], x.feed[i]
        x.level[i] += x.slope[i]
        x.slope[i] *= b
        x.slow[i] = s * x.slow[i] + feed * x.fast[i]
        x.fast[i] *= f
        x.ll[i] += 2 * x.lb[i] + x.bb[i] + x.q_level[i]
        x.lb[i] = b * (x.lb[i] + x.bb[i])
        x.ls[i] = s * (x.ls[i] + x.bs[i]) + feed * (x.lf[i] + x.bf[i])
        x.lf[i] = f * (x.lf[i] + x.bf[i])
        x.bb[i] = b * b * x.bb[i] + x.q_slope[i]
        x.bs[i] = b * (s * x.bs[i] + feed * x.bf[i])
        x.bf[i] *= b * f
        x.ss[i] = s * s * x.ss[i] + 2 * s * feed * x.sf[i] + feed * feed * x.ff[i] + x.q_slow[i]
        x.sf[i] = f * (s * x.sf[i] + feed * x.ff[i])
        x.ff[i] = f * f * x.ff[i] + x.q_fast[i]


@njit(inline="always")
def _update(x: np.record) -> None:
    for i in range(LANES):
        prior = _within(x.level[i] + x.slow[i] + x.fast[i], 25.0)
        y, mu = x.y[i] * x.per_noise[i], x.expected[i] * x.per_noise[i] * exp(prior) + 1e-12
        with_level, with_slope = x.ll[i] + x.ls[i] + x.lf[i], x.lb[i] + x.bs[i] + x.bf[i]
        with_slow, with_fast = x.ls[i] + x.ss[i] + x.sf[i], x.lf[i] + x.sf[i] + x.ff[i]
        lasting = with_level + with_slow + with_fast
        v = lasting + x.white[i]

        log_rise = log((1 + v * y) / (1 + v * mu))
        half_deviance = y * (x.log_ratio[i] - prior) - (y + 1 / v) * log_rise
        # An outlier costs every setting the same, so it is no evidence for a wider one.
        width = log((1 + v * y) / (1 + (x.white[i] + 1e-3) * y))
        cost = half_deviance + 0.5 * width
        outlier_cost = _OUTLIER + 2
        x.likelihood[i] -= x.say[i] * (cost if cost < outlier_cost else outlier_cost)

        x.error[i] = (y - mu) / np.sqrt(mu * (1 + v * mu))
        z = _within(x.error[i], 2.0)
        allowance = 0.5 if x.expected[i] > 0 else 0.0
        rising, falling = x.rising[i] + z - allowance, x.falling[i] - z - allowance
        shifted = (rising > x.patience[i]) | (falling > x.patience[i])
        x.rising[i] = rising if (rising > 0) & (not shifted) else 0.0
        x.falling[i] = falling if (falling > 0) & (not shifted) else 0.0
        jump = _within((y - mu) / mu, 1.0) ** 2 if shifted else 0.0
        x.likelihood[i] -= x.say[i] * _SHIFT_COST if shifted else 0.0
        x.jumps[i] += x.say[i] * jump
        x.largest_jump[i] = max(x.largest_jump[i], x.say[i] * jump)
        with_level, lasting, v = with_level + jump, lasting + jump, v + jump

        trust = _OUTLIER / half_deviance if (half_deviance > _OUTLIER) & (not shifted) else 1.0
        precision = trust / (1 + v * mu)
        move = log(1 + lasting * (y - mu) * precision) / lasting
        x.level[i] += with_level * move
        x.slope[i] += with_slope * move
        x.slow[i] += with_slow * move
        x.fast[i] += with_fast * move
        x.prior[i], x.posterior[i] = prior, prior + (log_rise if not shifted else lasting * move)

        k = mu * precision
        x.ll[i] += jump - k * with_level * with_level
        x.lb[i] -= k * with_level * with_slope
        x.ls[i] -= k * with_level * with_slow
        x.lf[i] -= k * with_level * with_fast
        x.bb[i] -= k * with_slope * with_slope
        x.bs[i] -= k * with_slope * with_slow
        x.bf[i] -= k * with_slope * with_fast
        x.ss[i] -= k * with_slow * with_slow
        x.sf[i] -= k * with_slow * with_fast
        x.ff[i] -= k * with_fast * with_fast


@njit(inline="always")
def _score_window(x: np.record) -> None:
    """Add the Student-t log density of the outcome under the forecast from the present state."""
    for i in range(LANES):
        b, s, f = x.w_slope[i], x.w_slow[i], x.w_fast[i]
        error = x.outcome[i] - (x.level[i] + b * x.slope[i] + s * x.slow[i] + f * x.fast[i])
        own = x.ll[i] + b * b * x.bb[i] + s * s * x.ss[i] + f * f * x.ff[i]
        shared = b * x.lb[i] + s * x.ls[i] + f * x.lf[i] + b * s * x.bs[i] + b * f * x.bf[i] + s * f * x.sf[i]
        v = own + 2 * shared + x.unforeseen[i] + x.outcome_noise[i]
        cost = log(v) + (_TAIL_DEGREES + 1) * log(1 + _OPTIMISM * error * error / (_TAIL_DEGREES * v))
        x.foresight[i] -= 0.5 * x.window_say[i] * cost


@njit(inline="always")
def _within(value: float, bound: float) -> float:
    return bound if value > bound else -bound if value < -bound else value
