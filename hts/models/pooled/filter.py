"""A robust Kalman filter for the log rate of counts, run for many series and settings at once.

    y ~ Poisson(expected · exp(level + slow + fast + white)),   level ← level + slope + noise,

where the slope and the slow and fast shocks decay toward zero. In a wave the fast shock feeds the slow one,
so that a rise or a fall carries on. The update treats the rate as gamma distributed,
so the forecast is negative binomial and the filter is unbiased for sparse counts too.

A lone outlier, such as a storm, is given little weight. A run of errors on one side is a level shift:
the level's variance is opened up so that it jumps, and no noise variance has to grow to explain it.

A step is several short loops over the lanes. In one long loop each log would wait for the last, at twice the time.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from hts.models.pooled.settings import Settings
from hts.models.pooled.volatility import Volatility
from hts.numerics.lanes import LANES, exp32, lane_record, zero_records
from hts.numerics.single import HALF, ONE, TWO, ZERO, log_quotient

_FIRST_LEVEL_VARIANCE = 0.25
_OUTLIER = np.float32(6)
"""Half the deviance beyond which an observation loses weight: about 3.5 standard deviations."""
_SHIFT_COST = np.float32(5)
"""Minus the log of a level shift's prior chance."""
_LARGEST_LOG, _TINY, _LEAST_VARIANCE, _NARROW = np.array([18, 1e-12, 1e-9, 1e-3], np.float32)

_STATES = ("level", "slope", "slow", "fast")
_COVARIANCE = np.array([row.split() for row in ("ll lb ls lf", "lb bb bs bf", "ls bs ss sf", "lf bf sf ff")])
_LANES = lane_record(
    np.float32,
    *_STATES,
    *np.unique(_COVARIANCE),
    *("y", "expected", "weight", "extra_level", "extra_wave", "usual", "likelihood", "rising", "falling"),
    *("prior", "posterior", "mu", "lasting", "v", "error", "half_deviance", "width", "log_rise", "log_move", "trust"),
    *("q_level", "q_slope", "q_slow", "q_fast", "white", "per_noise", "cusum_limit", "b", "s", "f", "feed"),
)
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz"}, "error_model": "numpy"}


class Runs(NamedTuple):
    """Which series is filtered under which of the settings. Each field is (runs,), in order of series."""

    series: np.ndarray
    setting: np.ndarray
    white: np.ndarray
    """The variance of the shock that lasts one period."""
    noise: np.ndarray
    """The count's variance over its mean at a known rate."""
    usual: np.ndarray
    """A log variance that is the same for all of a series' settings. Their widths are measured against it."""


class Filtered(NamedTuple):
    likelihood: np.ndarray
    """(runs,) the log likelihood of the one-step forecasts."""
    state: np.ndarray
    """(runs, 4) at the origin."""
    covariance: np.ndarray
    """(runs, 4, 4)"""
    trace: np.ndarray
    """(2, runs, time) the log rate before and after each observation, if asked for."""


def observations(y: np.ndarray, expected: np.ndarray, weight: np.ndarray, volatility: Volatility) -> np.ndarray:
    """(series, time, 5) as the filter reads them. `weight` is how much each period counts as evidence.

    The last two are the further variance in a volatile spell: of the level, and of a wave.
    """
    extra = volatility.extra
    return np.stack([y, expected, weight, extra * (1 - volatility.weight), extra], axis=-1, dtype=np.float32)


def run_filter(data: np.ndarray, settings: Settings, runs: Runs, traced: bool) -> Filtered:
    """`data` comes from `observations`."""
    count = len(runs.series)
    runs = Runs(*(np.pad(each, (0, -count % LANES), "edge").reshape(-1, LANES) for each in runs))
    lanes = _first_state(settings, runs)
    trace = np.empty((2, len(lanes) * traced, LANES, data.shape[1]), np.float32)
    _run(lanes, runs.series.astype(np.uint32), data, trace)

    def read(*names: str) -> np.ndarray:
        return np.array([lanes[name].ravel()[:count] for name in names], float)

    return Filtered(
        likelihood=read("likelihood")[0],
        state=read(*_STATES).T,
        covariance=read(*_COVARIANCE.ravel()).T.reshape(count, 4, 4),
        trace=trace.reshape(2, -1, data.shape[1])[:, :count],
    )


def _first_state(settings: Settings, runs: Runs) -> np.ndarray:
    """A record for each row of (records, LANES) `runs`. The decaying states start with their lasting covariance."""
    x, chosen = zero_records(len(runs.series), _LANES), Settings(*(each[runs.setting] for each in settings))
    q, (_, b, s, f), feed = np.moveaxis(chosen.innovations, -1, 0), np.moveaxis(chosen.kept, -1, 0), chosen.feed
    x["q_level"], x["q_slope"], x["q_slow"], x["q_fast"] = q
    x["b"], x["s"], x["f"], x["feed"] = b, s, f, feed
    x["white"], x["per_noise"], x["cusum_limit"] = runs.white, 1 / runs.noise, chosen.cusum_limit
    x["usual"] = runs.usual + _NARROW
    x["ll"], x["bb"], x["ff"] = _FIRST_LEVEL_VARIANCE, q[1] / (1 - b**2), q[3] / (1 - f**2)
    x["sf"] = f * feed * x["ff"] / (1 - s * f)
    x["ss"] = (q[2] + 2 * s * feed * x["sf"] + feed**2 * x["ff"]) / (1 - s**2)
    return x


@njit(cache=True, nogil=True, **_OPTIONS)
def _run(lanes: np.ndarray, series: np.ndarray, data: np.ndarray, trace: np.ndarray) -> None:
    for record in range(len(lanes)):
        x, first, last = lanes[record], series[record, 0], series[record, -1]
        for t in range(data.shape[1]):
            # Lanes that hold one series, as most do, need not look it up each for themselves.
            if first == last:
                now = data[first, t, 0], data[first, t, 1], data[first, t, 2], data[first, t, 3], data[first, t, 4]
                for i in range(LANES):
                    x.y[i], x.expected[i], x.weight[i], x.extra_level[i], x.extra_wave[i] = now
            else:
                for i in range(LANES):
                    n = series[record, i]
                    x.y[i], x.expected[i] = data[n, t, 0], data[n, t, 1]
                    x.weight[i], x.extra_level[i], x.extra_wave[i] = data[n, t, 2], data[n, t, 3], data[n, t, 4]
            _predict(x)
            _compare(x)
            if _judge(x):
                _allow_for_the_unusual(x)
            _update(x)
            if trace.size:
                for i in range(LANES):
                    trace[0, record, i, t], trace[1, record, i, t] = x.prior[i], x.posterior[i]


@register_jitable(**_OPTIONS)
def _predict(x: np.record) -> None:
    """Covariances are named by their states: l level, b slope, s slow, f fast."""
    for i in range(LANES):
        b, s, f, feed = x.b[i], x.s[i], x.f[i], x.feed[i]
        # In a volatile spell a wave's speed may change, and otherwise the level.
        x.ll[i] += x.extra_level[i] if feed == ZERO else ZERO
        x.ff[i] += x.extra_wave[i] * (ONE - f) if feed > ZERO else ZERO
        x.level[i] += x.slope[i]
        x.slope[i] *= b
        x.slow[i] = s * x.slow[i] + feed * x.fast[i]
        x.fast[i] *= f
        x.ll[i] += TWO * x.lb[i] + x.bb[i] + x.q_level[i]
        x.lb[i] = b * (x.lb[i] + x.bb[i])
        x.ls[i] = s * (x.ls[i] + x.bs[i]) + feed * (x.lf[i] + x.bf[i])
        x.lf[i] = f * (x.lf[i] + x.bf[i])
        x.bb[i] = b * b * x.bb[i] + x.q_slope[i]
        x.bs[i] = b * (s * x.bs[i] + feed * x.bf[i])
        x.bf[i] *= b * f
        x.ss[i] = s * s * x.ss[i] + TWO * s * feed * x.sf[i] + feed * feed * x.ff[i] + x.q_slow[i]
        x.sf[i] = f * (s * x.sf[i] + feed * x.ff[i])
        x.ff[i] = f * f * x.ff[i] + x.q_fast[i]


@register_jitable(**_OPTIONS)
def _compare(x: np.record) -> None:
    """Set the count y beside its forecast, which has the mean μ and the log variance v.

    The logs are written so that no two large terms cancel, which single precision could not bear.
    """
    counted = False
    for i in range(LANES):
        x.prior[i] = _within(x.level[i] + x.slow[i] + x.fast[i], _LARGEST_LOG)
        x.mu[i] = x.expected[i] * x.per_noise[i] * exp32(x.prior[i]) + _TINY
        x.y[i] *= x.per_noise[i]
        counted |= x.y[i] > ZERO
    for i in range(LANES):
        lasting = x.ll[i] + x.ss[i] + x.ff[i] + TWO * (x.ls[i] + x.lf[i] + x.sf[i])
        x.lasting[i] = lasting if lasting > _LEAST_VARIANCE else _LEAST_VARIANCE
        x.v[i] = x.lasting[i] + x.white[i]
    for i in range(LANES):
        y, mu, v = x.y[i], x.mu[i], x.v[i]
        x.log_rise[i] = log_quotient(ONE + v * y, ONE + v * mu, v * (y - mu))
    for i in range(LANES):
        y, mu, v = x.y[i], x.mu[i], x.v[i]
        x.error[i] = (y - mu) / np.sqrt(mu * (ONE + v * mu))
        x.half_deviance[i], x.width[i] = -x.log_rise[i] / v, ZERO
    if counted:
        for i in range(LANES):
            y, mu, v = x.y[i], x.mu[i], x.v[i]
            x.half_deviance[i] += y * log_quotient(y * (ONE + v * mu) + _TINY, mu * (ONE + v * y), y - mu)
        for i in range(LANES):
            y, v = x.y[i], x.v[i]
            x.width[i] = log_quotient(ONE + v * y, ONE + x.usual[i] * y, (v - x.usual[i]) * y)


@register_jitable(**_OPTIONS)
def _judge(x: np.record) -> bool:
    """Score the forecast, and extend the runs of errors. Gives whether any lane has a shift or an outlier."""
    unusual = False
    for i in range(LANES):
        # An outlier costs every setting the same, so it is no evidence for a wider one.
        cost = x.half_deviance[i] + HALF * x.width[i]
        x.likelihood[i] -= x.weight[i] * (cost if cost < _OUTLIER + TWO else _OUTLIER + TWO)
        z, allowance = _within(x.error[i], TWO), HALF if x.expected[i] > ZERO else ZERO
        rising, falling = x.rising[i] + z - allowance, x.falling[i] - z - allowance
        x.rising[i], x.falling[i] = rising if rising > ZERO else ZERO, falling if falling > ZERO else ZERO
        unusual |= (rising > x.cusum_limit[i]) | (falling > x.cusum_limit[i]) | (x.half_deviance[i] > _OUTLIER)
        x.trust[i] = ONE
    for i in range(LANES):
        y, mu = x.y[i], x.mu[i]
        x.posterior[i] = x.prior[i] + x.log_rise[i]
        x.log_move[i] = log_quotient(
            ONE + x.white[i] * mu + x.lasting[i] * y, ONE + x.v[i] * mu, x.lasting[i] * (y - mu)
        )
    return unusual


@register_jitable(**_OPTIONS)
def _allow_for_the_unusual(x: np.record) -> None:
    """Open up the level's variance where it has shifted, and trust an outlier less."""
    for i in range(LANES):
        y, mu = x.y[i], x.mu[i]
        shifted = (x.rising[i] > x.cusum_limit[i]) | (x.falling[i] > x.cusum_limit[i])
        x.rising[i], x.falling[i] = ZERO if shifted else x.rising[i], ZERO if shifted else x.falling[i]
        x.likelihood[i] -= x.weight[i] * _SHIFT_COST if shifted else ZERO
        step = _within((y - mu) / mu, ONE) if shifted else ZERO
        jump = step * step
        x.ll[i], x.lasting[i], x.v[i] = x.ll[i] + jump, x.lasting[i] + jump, x.v[i] + jump

        x.trust[i] = _OUTLIER / x.half_deviance[i] if (x.half_deviance[i] > _OUTLIER) & (not shifted) else ONE
        moved, unmoved = x.trust[i] * x.lasting[i], x.white[i] + (ONE - x.trust[i]) * x.lasting[i]
        x.log_move[i] = log_quotient(ONE + unmoved * mu + moved * y, ONE + x.v[i] * mu, moved * (y - mu))
        x.posterior[i] = x.prior[i] + (x.log_move[i] if shifted else x.log_rise[i])


@register_jitable(**_OPTIONS)
def _update(x: np.record) -> None:
    """Share the move among the states, by their covariances with the log rate."""
    for i in range(LANES):
        with_level, with_slope = x.ll[i] + x.ls[i] + x.lf[i], x.lb[i] + x.bs[i] + x.bf[i]
        with_slow, with_fast = x.ls[i] + x.ss[i] + x.sf[i], x.lf[i] + x.sf[i] + x.ff[i]
        move = x.log_move[i] / x.lasting[i]
        x.level[i] += with_level * move
        x.slope[i] += with_slope * move
        x.slow[i] += with_slow * move
        x.fast[i] += with_fast * move

        k = x.trust[i] * x.mu[i] / (ONE + x.v[i] * x.mu[i])
        x.ll[i] -= k * with_level * with_level
        x.lb[i] -= k * with_level * with_slope
        x.ls[i] -= k * with_level * with_slow
        x.lf[i] -= k * with_level * with_fast
        x.bb[i] -= k * with_slope * with_slope
        x.bs[i] -= k * with_slope * with_slow
        x.bf[i] -= k * with_slope * with_fast
        x.ss[i] -= k * with_slow * with_slow
        x.sf[i] -= k * with_slow * with_fast
        x.ff[i] -= k * with_fast * with_fast


@njit(forceinline=True)
def _within(value: np.float32, bound: np.float32) -> np.float32:
    return bound if value > bound else -bound if value < -bound else value
