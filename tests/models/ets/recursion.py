"""Exponential smoothing as the textbook writes it, to check the kernels against."""

import numpy as np

WEEK = np.array([0.2, 0.1, 0, 0, 0.05, -0.15, -0.2])


def textbook(form, parameters, y=None, innovations=()):
    """Hyndman and others' error-correction equations, one series at a time: (-2 log L, simulated values)."""
    alpha, beta, gamma, phi, level, trend, *season = parameters
    errors, logs, values = [], 0, []
    for t in range(len(y) + len(innovations)):
        q, s = level + phi * trend, season.pop(0)
        mu = q * s if form.season == "M" else q + s
        k = mu if form.error == "M" else 1
        if t < len(y):
            errors.append((y[t] - mu) / k)
            logs += np.log(k)
        e = errors[-1] * k if t < len(y) else innovations[t - len(y)] * k
        u, v = (e / s, e / q) if form.season == "M" else (e, e)
        level, trend = q + alpha * u, phi * trend + beta * u
        season.append(s + gamma * v)
        values.append(mu + e)
    return len(y) * np.log(np.mean(np.square(errors))) + 2 * logs, values[len(y) :]
