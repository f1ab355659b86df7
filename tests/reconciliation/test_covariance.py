import numpy as np
import pytest

from hts.reconciliation.covariance import factor_covariance


@pytest.mark.parametrize("shape", [(30, 200), (200, 60)])
def test_the_factor_covariance_recovers_a_strong_common_shock(shape):
    rng = np.random.default_rng(0)
    residuals = 2 * rng.normal(size=shape[1]) + rng.normal(size=shape)
    found = factor_covariance(residuals, 1)
    matrix = np.diag(found.diagonal) + found.factor @ found.factor.T
    np.testing.assert_allclose(np.diag(matrix), (residuals**2).mean(axis=1))
    off = ~np.eye(shape[0], dtype=bool)
    assert matrix[off].mean() == pytest.approx((residuals @ residuals.T / shape[1])[off].mean(), rel=0.02)
