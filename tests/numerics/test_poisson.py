import numpy as np
import pytest
import statsmodels.api as sm

from hts.numerics.poisson import fit_poisson


@pytest.mark.parametrize("hold", [False, True])
def test_weighted_fits_with_own_terms_free_or_held_match_statsmodels(hold):
    rng = np.random.default_rng(0)
    shared, own = np.column_stack([np.ones(200), rng.normal(size=(200, 2))]), rng.normal(size=(3, 1, 200))
    y = rng.poisson([[0.5], [8], [900]] * np.exp(shared @ [0, 0.3, -0.2] + 0.25 * own[:, 0])).astype(float)
    weights = rng.uniform(0.1, 1, y.shape)
    fit = fit_poisson(y, shared, weights, own, np.full((3, 1), 0.2) if hold else None)
    for row in range(3):
        design, offset = (shared, 0.2 * own[row, 0]) if hold else (np.column_stack([shared, own[row, 0]]), None)
        oracle = sm.GLM(y[row], design, sm.families.Poisson(), offset=offset, var_weights=weights[row]).fit(tol=1e-12)
        np.testing.assert_allclose(fit.coefficients[row, : design.shape[1]], oracle.params, atol=1e-6)
        np.testing.assert_allclose(fit.standard_errors[row], oracle.bse, rtol=1e-3)
        np.testing.assert_allclose(fit.mean[row], oracle.mu, rtol=1e-5)
