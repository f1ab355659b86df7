import numpy as np
import pytest

from tests.panels import column_of
from tests.reconciliation.problems import PAIR, reconcile


@pytest.mark.parametrize(
    ("kind", "share"),
    [("forecast-proportions", 3 / 4), ("average-proportions", (1 / 2 + 1 / 10) / 2), ("proportion-averages", 2 / 12)],
)
def test_each_kind_of_share_by_hand(kind, share):
    actual = PAIR.aggregate(np.array([[1.0, 1], [1, 9]]))
    found = column_of(reconcile(PAIR, [[60], [3], [1]], f"top-down:{kind}", actual, actual + 1))
    np.testing.assert_allclose(found[:, 0], [60, 60 * share, 60 * (1 - share)])
