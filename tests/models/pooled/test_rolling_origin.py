import numpy as np
import pytest
from scipy.signal import lfilter

from hts.models.pooled.rolling_origin import window_weights


def test_a_windows_weights_give_the_mean_and_variance_of_simulated_shocks():
    paths = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=(40_000, 12))) + 5 * 0.9 ** np.arange(1, 13)
    window = paths[:, 4:].mean(axis=1)
    of_state, of_innovations = window_weights(0.9 ** np.arange(13), range(5, 13))
    assert (5 * of_state, of_innovations) == pytest.approx((window.mean(), window.var()), rel=0.02)
