import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, optimize
from statsmodels.stats.stattools import durbin_watson as statsmodels_durbin_watson

from hts.numerics.least_squares import durbin_watson, least_squares, non_negative_fit, prais_winsten
from tests.numerics.regressions import regression


def test_durbin_watson_agrees_with_statsmodels_and_with_simulation():
    design, y = regression(0, rho=0.15)
    errors = least_squares(design, y).errors
    statistic, p_value = durbin_watson(design, errors)
    assert statistic == pytest.approx(statsmodels_durbin_watson(errors))
    noise = np.random.default_rng(1).normal(size=(150, 40000))
    null = statsmodels_durbin_watson(noise - design @ np.linalg.lstsq(design, noise)[0])
    assert p_value == pytest.approx(2 * min((null < statistic).mean(), (null > statistic).mean()), abs=0.01)


def test_prais_winsten_is_generalised_least_squares_at_its_own_rho():
    design, y = regression(0, rho=0.6)
    fit = prais_winsten(design, y)
    oracle = sm.GLS(y, design, sigma=linalg.toeplitz(fit.rho ** np.arange(150))).fit()
    np.testing.assert_allclose(
        [fit.coefficients, fit.standard_errors, fit.p_values], [oracle.params, oracle.bse, oracle.pvalues], atol=1e-9
    )
    assert fit.rho == pytest.approx(sm.OLS(oracle.resid[1:], oracle.resid[:-1]).fit().params[0], abs=1e-6)


def test_the_non_negative_fit_agrees_with_scipy():
    rng, zeros = np.random.default_rng(0), set()
    for _ in range(30):
        design, y = rng.normal(size=(9, 2)) * [1e5, 1], rng.normal(size=9)
        (beta, misfit), (expected, least) = non_negative_fit(design, y), optimize.nnls(design, y)
        assert [*beta, misfit] == pytest.approx([*expected, least], rel=1e-9)
        zeros.add(tuple(beta == 0))
    assert len(zeros) == 4
