import numpy as np
import pytest
from scipy.linalg import block_diag, solve_discrete_lyapunov

from hts.models.pooled.filter import Runs, observations, run_filter
from hts.models.pooled.settings import Settings
from hts.models.pooled.volatility import Volatility


@pytest.mark.parametrize("feed", [0.0, 0.95])
def test_the_filter_is_the_kalman_filter_when_counts_are_large(feed):
    rng, size = np.random.default_rng(0), 1e6
    y = size * np.exp(0.002 * rng.normal(size=60).cumsum() + 0.003 * rng.normal(size=60))
    y[0] = size
    variances, decay = np.array([4e-6, 1e-7, 4e-6, 4e-6, 9e-6]), np.array([1, 0.99, 0.95, 0.6])
    innovations = variances[:4] * np.r_[1, 1 - decay[1:] ** 2]
    settings = Settings(innovations[None], decay[None], np.full(1, feed), np.ones(1), np.full(1, np.inf))
    runs = Runs(np.zeros(1, int), np.zeros(1, int), variances[4:], np.ones(1), np.zeros(1))
    calm = Volatility(np.ones((1, 60)), np.zeros((1, 60)), np.zeros(1))
    data = observations(y[None], np.full((1, 60), size), calm.weight, calm)
    _, state, covariance, *_ = run_filter(data, settings, runs, False)

    move, seen = np.diag(decay), np.array([1.0, 0, 1, 1])
    move[0, 1], move[2, 3] = 1, feed
    x, p = np.zeros(4), block_diag(0.25, solve_discrete_lyapunov(move[1:, 1:], np.diag(innovations[1:])))
    for value in np.log(y / size):
        x, p = move @ x, move @ p @ move.T + np.diag(innovations)
        gain = p @ seen / (seen @ p @ seen + variances[4] + 1 / size)
        x, p = x + gain * (value - seen @ x), p - np.outer(gain, seen @ p)
    np.testing.assert_allclose(state[0], x, atol=3e-5)
    np.testing.assert_allclose(covariance[0], p, rtol=0.01, atol=1e-10)


def test_the_evidence_favours_the_true_white_variance():
    y = np.random.default_rng(0).poisson(1e4 * np.exp(0.1 * np.random.default_rng(1).normal(size=(1, 2000))))
    calm, whites = Volatility(np.ones(y.shape), np.zeros(y.shape), np.zeros(1)), np.array([0.007, 0.01, 0.014, 0.03])
    still = Settings(
        np.full((1, 4), 1e-9),
        np.array([[1, 0.5, 0.5, 0.5]]),
        *np.zeros((2, 1)),
        np.full(1, np.inf),
    )
    runs = Runs(np.zeros(4, int), np.zeros(4, int), whites, np.ones(4), np.full(4, 0.03))
    filtered = run_filter(observations(y, np.full(y.shape, 1e4), calm.weight, calm), still, runs, False)
    assert whites[filtered.likelihood.argmax()] == 0.01
