import numpy as np
from scipy import stats

from hts.monitoring.surprise import tail_surprise


def test_the_score_is_the_negative_binomial_tail():
    score = tail_surprise(np.array([3.0, 40]), np.array([0.2, 15]), np.array([0.5, 0.02]))
    np.testing.assert_allclose(score, -stats.nbinom.logsf([2, 39], [2, 50], [1 / 1.1, 1 / 1.3]))
