"""The ETS likelihood with its gradient and Gauss-Newton curvature, for many series at once.

With q = l + φb, the one-step forecast is μ = q + s or μ = q·s, and with e = y - μ

    l ← q + α·u,    b ← φb + β·u,    s ← s + γ·v,

where u = v = e for an additive season, and u = e/s, v = e/q for a multiplicative one. The kind of error
changes only the likelihood: -2 log L = n log Σ ε² + 2 Σ log k, with ε = e/k and k = 1 or μ.

Series advance side by side in float32 lanes, and derivatives are carried forward with the states.
"""

import numpy as np
from numba import njit

from hts.numerics.lanes import FASTMATH, LANES, lane_record

ALPHA, BETA, GAMMA, PHI, LEVEL, TREND, SEASON = range(7)
"""Rows of a parameter array; the seasonal states run on from SEASON."""

_STRIDE = 4
"""Steps whose derivatives are gathered before they are added to the curvature."""

_STATE = lane_record(
    np.float32,
    *("alpha", "beta", "gamma", "phi", "level", "trend", "old_trend", "y", "weight", "u", "v"),
    *("mu_by_q", "mu_by_s", "u_by_mu", "u_by_s", "v_by_mu", "v_by_q"),
    *("error", "error_by_mu", "log_by_mu", "squares", "product", "lowest"),
)
_DERIVATIVE = lane_record(np.float32, "level", "trend", "squares", "logs", error=_STRIDE)
_ONE, _ZERO = np.float32(1), np.float32(0)
_TINY = np.float32(1e-12)
"""Keeps decaying derivatives out of the subnormal range, where some processors crawl."""


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def evaluate(
    y: np.ndarray,
    weight: np.ndarray,
    columns: np.ndarray,
    parameters: np.ndarray,
    free: np.ndarray,
    relative: bool,
    scaled_season: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """-2 log L, and half its gradient and curvature in the `free` rows of `parameters`.

    `y` and `weight` (1 observed, 0 not) are (time, series), and `columns` picks the series that the
    (rows, picked) `parameters` belong to. The last seasonal state moves against the others.
    """
    count, size, period = len(columns), len(free), len(parameters) - SEASON
    deviance = np.empty(count)
    gradient = np.empty((count, size))
    curvature = np.empty((count, size, size))
    for first in range(0, count, LANES):
        lane = np.minimum(np.arange(first, first + LANES), count - 1)
        column = columns[lane].astype(np.uint32)
        state = np.zeros(1, _STATE)
        now = state[0]
        derivatives = np.zeros(size, _DERIVATIVE)
        season = np.empty((period, LANES), np.float32)
        season_derivatives = np.zeros((period, size, LANES), np.float32)
        products = np.zeros((size, size, LANES), np.float32)
        logs, observations = np.zeros(LANES), np.zeros(LANES, np.float32)
        for i in range(LANES):
            given = parameters[:, lane[i]]
            now.alpha[i], now.beta[i], now.gamma[i] = given[ALPHA], given[BETA], given[GAMMA]
            now.phi[i], now.level[i], now.trend[i] = given[PHI], given[LEVEL], given[TREND]
            now.product[i] = now.lowest[i] = now.mu_by_q[i] = now.mu_by_s[i] = _ONE
            for j in range(period):
                season[j, i] = given[SEASON + j]
            for p in range(size):
                derivatives[p].level[i] = free[p] == LEVEL
                derivatives[p].trend[i] = free[p] == TREND
                if free[p] >= SEASON:
                    season_derivatives[free[p] - SEASON, p, i] = 1
                    season_derivatives[period - 1, p, i] = -1

        steps = -(-len(y) // _STRIDE) * _STRIDE
        for t in range(steps):
            if t < len(y):
                for i in range(LANES):
                    now.y[i], now.weight[i] = y[t, column[i]], weight[t, column[i]]
            else:
                now.weight[:] = 0
            _advance(now, season[t % period], relative, scaled_season)
            for i in range(LANES):
                observations[i] += now.weight[i]
            for p in range(size):
                _differentiate(now, derivatives[p], season_derivatives[t % period, p], free[p], t % _STRIDE)
            if t % _STRIDE == _STRIDE - 1:
                _add_products(derivatives, products)
            if relative and (t % 8 == 7 or t == steps - 1):
                for i in range(LANES):
                    logs[i] += np.log(now.product[i])
                    now.product[i] = _ONE

        for i in range(min(LANES, count - first)):
            variance = state[0].squares[i] / observations[i] + 1e-12
            value = observations[i] * np.log(variance) + 2 * logs[i]
            deviance[first + i] = value if state[0].lowest[i] > 0 and np.isfinite(value) else np.inf
            for p in range(size):
                gradient[first + i, p] = derivatives[p].squares[i] / variance + derivatives[p].logs[i]
                for r in range(p + 1):
                    curvature[first + i, p, r] = curvature[first + i, r, p] = products[p, r, i] / variance
    return deviance, gradient, curvature


@njit(inline="always")
def _advance(now: np.record, season: np.ndarray, relative: bool, scaled_season: bool) -> None:
    """One step of the recursion, leaving in `now` the partial derivatives that the chain rule needs."""
    for i in range(LANES):
        weight, s, trend = now.weight[i], season[i], now.trend[i]
        q = now.level[i] + now.phi[i] * trend
        mu = q * s if scaled_season else q + s
        e = weight * (now.y[i] - mu)
        per_s, per_q = (_ONE / s, _ONE / q) if scaled_season else (_ONE, _ONE)
        u, v = e * per_s, e * per_q
        now.level[i] = q + now.alpha[i] * u
        now.trend[i] = now.phi[i] * trend + now.beta[i] * u
        season[i] = s + now.gamma[i] * v

        now.old_trend[i], now.u[i], now.v[i] = trend, u, v
        now.u_by_mu[i], now.v_by_mu[i] = -weight * per_s, -weight * per_q
        if scaled_season:
            now.mu_by_q[i], now.mu_by_s[i] = s, q
            now.u_by_s[i], now.v_by_q[i] = -u * per_s, -v * per_q
        if relative:
            per_mu = _ONE / mu
            now.error[i] = e * per_mu
            now.error_by_mu[i] = -weight * now.y[i] * per_mu * per_mu
            now.log_by_mu[i] = weight * per_mu
            k = mu if weight > _ZERO else _ONE
            now.product[i] *= k
            now.lowest[i] = k if k < now.lowest[i] else now.lowest[i]
        else:
            now.error[i], now.error_by_mu[i] = e, -weight
        now.squares[i] += now.error[i] * now.error[i]


@njit(inline="always")
def _differentiate(now: np.record, d: np.record, d_season: np.ndarray, row: int, slot: int) -> None:
    """Carry the states' derivatives with respect to one parameter through the step just taken."""
    is_alpha, is_beta = np.float32(row == ALPHA), np.float32(row == BETA)
    is_gamma, is_phi = np.float32(row == GAMMA), np.float32(row == PHI)
    start = np.uint64(slot * LANES)
    for i in range(LANES):
        d_s = d_season[i]
        d_damped = now.phi[i] * d.trend[i] + is_phi * now.old_trend[i] + _TINY
        d_q = d.level[i] + d_damped
        d_mu = now.mu_by_q[i] * d_q + now.mu_by_s[i] * d_s
        d_u = now.u_by_mu[i] * d_mu + now.u_by_s[i] * d_s
        d_v = now.v_by_mu[i] * d_mu + now.v_by_q[i] * d_q
        d.level[i] = d_q + now.alpha[i] * d_u + is_alpha * now.u[i]
        d.trend[i] = d_damped + now.beta[i] * d_u + is_beta * now.u[i]
        d_season[i] = d_s + now.gamma[i] * d_v + is_gamma * now.v[i]
        d_error = now.error_by_mu[i] * d_mu
        d.error[start + np.uint64(i)] = d_error
        d.squares[i] += d_error * now.error[i]
        d.logs[i] += now.log_by_mu[i] * d_mu


@njit(inline="always")
def _add_products(derivatives: np.ndarray, products: np.ndarray) -> None:
    for p in range(len(derivatives)):
        left = derivatives[p].error
        for r in range(p + 1):
            right, total = derivatives[r].error, products[p, r]
            for i in range(LANES):
                added = _ZERO
                for slot in range(_STRIDE):
                    added += left[slot * LANES + i] * right[slot * LANES + i]
                total[i] += added
