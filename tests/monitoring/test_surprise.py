import numpy as np
from scipy import stats

from hts.data.frequency import Frequency
from hts.monitoring import signal
from hts.monitoring.falls import fall_signal
from hts.monitoring.surprise import Pace, normal_score, surprise, tail_surprise


def test_the_score_is_the_negative_binomial_tail():
    score = tail_surprise(np.array([3.0, 40]), np.array([0.2, 15]), np.array([0.5, 0.02]))
    np.testing.assert_allclose(score, -stats.nbinom.logsf([2, 39], [2, 50], [1 / 1.1, 1 / 1.3]))


def test_the_normal_score_is_that_of_the_mid_p_value():
    count, mean = np.array([0.0, 1, 3, 9, 40, 2600]), np.array([0.3, 0.01, 4, 1, 15, 2000])
    excess = np.array([2, 0.5, 1e-4, 0.1, 0.02, 1e-6])
    truth = stats.nbinom(1 / excess, 1 / (1 + excess * mean))
    expected = stats.norm.isf(truth.sf(count) + truth.pmf(count) / 2)
    np.testing.assert_allclose(normal_score(count, mean, excess), expected, rtol=1e-8)


def test_batches_change_no_score(monkeypatch):
    rng = np.random.default_rng(0)
    counts = rng.negative_binomial(5, rng.uniform(0.05, 0.95, (7, 1)), (7, 200)).astype(float)
    counts[rng.random(counts.shape) < 0.05] = np.nan

    def scores():
        rises = surprise(counts, np.ones(counts.shape), 150, Pace.of(Frequency("day")))
        return rises.score, fall_signal(counts[:, 150:], rises, (2, 7), counts=True).score

    whole = scores()
    monkeypatch.setattr(signal, "_CELLS_AT_ONCE", 150)
    np.testing.assert_array_equal(scores(), whole)
