import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hts.models.weather.climate import Climate


def test_a_simulated_climate_is_recovered():
    rng, days = np.random.default_rng(0), pd.date_range("2000-01-01", periods=8000)
    wave = 11 - 8 * np.cos(2 * np.pi * days.dayofyear.to_numpy() / 365.25)
    correlation = [[1, 0.6], [0.6, 1]]
    anomaly = lfilter([2], [1, -0.7], rng.multivariate_normal([0, 0], correlation, 8000).T)
    minimum = wave - 4 + 0.8 * anomaly + rng.normal(0, 1.5, anomaly.shape)
    climate = Climate.fit(np.stack([wave + anomaly, minimum], axis=1), days, np.ones(len(days), bool))
    np.testing.assert_allclose(climate.normal(days)[0], [wave, wave - 4], atol=0.5)
    found = np.column_stack([climate.persistence, climate.innovation, climate.minimum_slope, climate.minimum_noise])
    np.testing.assert_allclose(found, [[0.7, 2, 0.8, 1.5]] * 2, rtol=0.04)
    np.testing.assert_allclose(climate.mixing @ climate.mixing.T, correlation, atol=0.03)
