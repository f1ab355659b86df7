import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from hts.models.univariate.arima import Arima


@pytest.mark.parametrize(
    ("order", "seasonal"), [((0, 1, 1), (0, 1, 1)), ((2, 0, 0), (1, 0, 0)), ((2, 1, 0), (0, 1, 1))]
)
def test_arima_agrees_with_statsmodels(order, seasonal):
    rng = np.random.default_rng(0)
    y = 50 + np.resize(rng.normal(0, 1.5, 12), 120) + lfilter([1], [1, -0.6], rng.normal(size=120))
    y += 0.5 * rng.normal(size=(10, 12)).cumsum(axis=0).ravel()
    mean, errors, memory = Arima(order, seasonal, 12).forecast(y, 15)
    oracle = sm.tsa.ARIMA(y, order=order, seasonal_order=(*seasonal, 12)).fit().get_forecast(15)
    np.testing.assert_allclose(mean, oracle.predicted_mean, atol=0.03)
    np.testing.assert_allclose(np.sqrt(np.nanmean(errors**2) * np.cumsum(memory**2)), oracle.se_mean, rtol=0.03)
