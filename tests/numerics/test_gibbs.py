import numpy as np
import pytest
import statsmodels.api as sm

from hts.numerics.gibbs import CONVERGED, DRAWS, Posterior, sample_regression
from tests.numerics.regressions import regression


def test_the_posterior_is_the_closed_form_for_a_flat_prior_on_the_coefficients():
    design, y = regression(0, periods=40)
    found, oracle = sample_regression(design, y, np.random.default_rng(0)).table(), sm.OLS(y, design).fit()
    # 1/σ² ~ Gamma(2 + (n - k)/2, 1 + RSS/2), and β given σ² is normal about least squares.
    variance = (1 + oracle.ssr / 2) / (1 + oracle.df_resid / 2)
    spread = np.sqrt(variance * np.diag(oracle.normalized_cov_params))
    assert found["estimate"][-1] == pytest.approx(variance, rel=0.02)
    assert (np.abs(found["estimate"][:-1] - oracle.params) < 0.06 * spread).all()
    np.testing.assert_allclose(found["std_error"][:-1], spread, rtol=0.04)
    assert found["rhat"].max() < CONVERGED


def test_a_chain_that_drifts_has_not_converged():
    drifting = np.random.default_rng(0).normal(size=(1, DRAWS)) + np.linspace(0, 1, DRAWS)
    assert Posterior(drifting).table()["rhat"].item() > CONVERGED
