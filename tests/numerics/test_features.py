import numpy as np
import pandas as pd

from hts.numerics.features import moving_average, profile, strengths


def test_the_moving_average_is_pandas_centred_one():
    y = np.random.default_rng(0).normal(size=50)
    np.testing.assert_allclose(moving_average(y, 7)[3:-3], pd.Series(y).rolling(7, center=True).mean()[3:-3])


def test_a_profile_is_demand_over_what_is_usual_and_nan_for_an_empty_group():
    found = profile(np.array([[3.0, 1, 6, 2]]), np.array([[2.0, 2, 4, 4]]), np.eye(3)[[0, 1, 0, 1]])
    np.testing.assert_array_equal(found, [[1.5, 0.5, np.nan]])


def test_strengths_are_the_known_shares_of_variance():
    time, noise = np.arange(7000), np.random.default_rng(0).normal(size=7000)
    # Each wave has variance 4, beside the noise's 1.
    slow, weekly = np.sqrt(8) * np.sin(2 * np.pi * time / [[1000], [7]])
    found = strengths(np.array([slow + noise, weekly + noise, slow + weekly + noise, 0 * noise]), 7)
    np.testing.assert_allclose(found, [[0.8, 0, 0.8, 0], [0, 0.8, 0.8, 0]], atol=0.06)
