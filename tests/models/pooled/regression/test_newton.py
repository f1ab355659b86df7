import numpy as np
import pytest

from hts.data.frequency import Frequency
from hts.models.pooled.regression.newton import Newton
from hts.models.pooled.regression.regressors import Regressors

TIME = np.arange(700)
WEIGHTS = {"even": 20 * np.exp(TIME / 700), "shut at weekends": 20.0 * (TIME % 7 < 5)}


@pytest.mark.parametrize(("weights", "within"), [("even", 0.03), ("shut at weekends", 1e-3)])
def test_a_step_is_that_of_generalised_least_squares_with_a_prior(weights, within):
    rng, working = np.random.default_rng(0), WEIGHTS[weights]
    x = np.column_stack([np.ones(700), TIME / 700, np.sin(TIME / 58), (TIME % 7 == 0) - 1 / 7])
    root, variance = np.sqrt(working), np.array([100, 0.1, 0.01, 0.001])
    residual = root * (x @ [0.02, -0.03, 0.02, 0.05]) + np.convolve(rng.normal(size=702), [1, 0.6, 0.3], "valid")
    residual *= root > 0
    newton = Newton(Regressors(x, np.zeros(2, bool), Frequency("day")), np.zeros((1, 0, 700)))
    step, _, uncertainty = newton.step(
        np.arange(1), (root * residual)[None], working[None], np.zeros((1, 4)), variance[None], afresh=True
    )

    rho = residual[1:] @ residual[:-1] / (residual @ residual)
    weighted = (x * root[:, None]).T @ np.linalg.inv(rho ** np.abs(TIME - TIME[:, None]))
    covariance = np.linalg.inv(weighted @ (x * root[:, None]) + np.diag(1 / variance))
    spread = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(step[0] / spread, covariance @ weighted @ residual / spread, atol=within)
    np.testing.assert_allclose(uncertainty[0], spread**2, rtol=within)
    np.testing.assert_allclose(newton.covariance(0, working, variance), covariance, rtol=1e-2)


def test_a_date_just_before_a_leap_in_weight_keeps_a_positive_variance():
    x = Regressors(np.column_stack([np.ones(480), np.arange(480) == 239]), np.zeros(1, bool), Frequency("day"))
    working, residual = np.where(np.arange(480) < 240, 0.01, 100.0), np.sin(np.arange(480) / 30)
    step, _, uncertainty = Newton(x, np.zeros((1, 0, 480))).step(
        np.arange(1), (np.sqrt(working) * residual)[None], working[None], np.zeros((1, 2)), np.ones((1, 2)), afresh=True
    )
    assert np.isfinite(step).all()
    assert ((uncertainty > 0) & (uncertainty < 1)).all()
