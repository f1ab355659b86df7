import numpy as np

from tests.panels import column_of, crossed
from tests.reconciliation.problems import made_up, reconcile


def test_erm_is_the_regression_of_bottom_values_on_fitted_values_in_complete_periods():
    hierarchy = crossed()
    base, actual, fitted = made_up(hierarchy)
    fitted[3, :5] = np.nan
    weights = np.linalg.lstsq(fitted[:, 5:].T, actual[hierarchy.bottom.rows, 5:].T)[0].T
    found = column_of(reconcile(hierarchy, base, "erm", actual, fitted, allow_negative=True))
    np.testing.assert_allclose(found, hierarchy.aggregate(weights @ base), rtol=1e-6)
