import numpy as np

from hts.numerics.features import median_of_present
from hts.scoring.points import seasonal_scales, symmetric_percentage_error


def test_point_scores_by_hand():
    absolute, squared = seasonal_scales(np.array([[1.0, 5, 2, 8, np.nan], [3, 4, 3, 4, 3]]), lag=2)
    np.testing.assert_array_equal([absolute, squared], [[2, np.nan], [5, np.nan]])
    assert symmetric_percentage_error(np.array([0.0, 10]), np.array([0.0, 30])).tolist() == [0, 100]
    medians = median_of_present(np.array([[4, np.nan, 1, 2], [4, 8, 1, 2], [np.nan] * 4]))
    np.testing.assert_array_equal(medians, [2, 3, np.nan])
