import numpy as np

from hts.monitoring.budget import thresholds


def test_one_long_outbreak_does_not_raise_the_threshold():
    scores = np.random.default_rng(0).exponential(size=731)
    quiet = thresholds(scores, 42, 730, 730, True)
    scores[300:330] = 80
    np.testing.assert_allclose(thresholds(scores, 42, 730, 730, True), quiet, rtol=0.1)


def test_bursts_that_keep_coming_raise_the_threshold():
    rng = np.random.default_rng(0)
    scores = rng.exponential(size=600) + (rng.random(600) < 0.2) * rng.exponential(40, 600)
    # A fifth of the periods burst, and only the largest bursts may be taken as real.
    assert (scores[100:] > thresholds(scores, 26, 100, 156, True)).mean() < 0.14
