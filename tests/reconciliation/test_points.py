import numpy as np
import pandas as pd
from scipy import optimize

from tests.panels import column_of, crossed
from tests.reconciliation.problems import reconcile


def test_own_covariance_gaussian_quantiles_and_exact_non_negative_least_squares():
    hierarchy, rng = crossed(), np.random.default_rng(0)
    summing, root = hierarchy.summing.toarray(), rng.normal(size=(hierarchy.size, 60))
    covariance, order = root @ root.T / 60, rng.permutation(hierarchy.size)
    table = hierarchy.keys.iloc[order].reset_index(drop=True).join(pd.DataFrame(covariance[np.ix_(order, order)]))
    base = rng.normal(1, 3, (hierarchy.size, 4))

    result = reconcile(hierarchy, base, "own-covariance", covariance=table, allow_negative=True)
    precision = np.linalg.inv(covariance)
    posterior = summing @ np.linalg.inv(summing.T @ precision @ summing) @ summing.T
    np.testing.assert_allclose(column_of(result), posterior @ precision @ base, atol=1e-7)
    np.testing.assert_allclose(
        (column_of(result, "q975") - column_of(result))[:, 0], 1.959964 * np.sqrt(np.diag(posterior)), rtol=1e-6
    )

    whiten = np.linalg.cholesky(precision).T
    expected = np.array([optimize.nnls(whiten @ summing, whiten @ each)[0] for each in base.T]).T
    assert (expected == 0).any()
    np.testing.assert_allclose(
        column_of(reconcile(hierarchy, base, "own-covariance", covariance=table)), summing @ expected, atol=1e-6
    )
