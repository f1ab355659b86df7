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


def test_ridge_is_the_penalised_regression_that_does_best_in_the_last_quarter():
    hierarchy = crossed()
    base, actual, fitted = made_up(hierarchy)
    fitted[hierarchy.bottom.rows] *= 0.9
    scale = np.sqrt(((actual - fitted) ** 2).mean(axis=1, keepdims=True))
    x, errors = fitted / scale, (actual - fitted)[hierarchy.bottom.rows]

    def weights(penalty, periods):
        gram = x[:, :periods] @ x[:, :periods].T
        ridge = penalty * np.linalg.eigvalsh(gram)[-1] * np.eye(len(x))
        return np.linalg.solve(gram + ridge, x[:, :periods] @ errors[:, :periods].T).T

    def loss(penalty):
        return (hierarchy.aggregate(errors - weights(penalty, 45) @ x)[:, 45:] ** 2).sum()

    wanted = base[hierarchy.bottom.rows] + weights(min(10.0 ** np.arange(3, -8.5, -0.5), key=loss), 60) @ (base / scale)
    found = column_of(reconcile(hierarchy, base, "erm-ridge", actual, fitted, allow_negative=True))
    np.testing.assert_allclose(found, hierarchy.aggregate(wanted), rtol=1e-6)
