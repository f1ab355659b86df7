import numpy as np
import pytest
from scipy import stats

from hts.monitoring.falls import fall_signal
from hts.monitoring.signal import Signal


def signal_of(mean, variance, periods):
    return Signal(*(np.full((1, periods), float(each)) for each in (mean, variance, 0, 1)))


def test_the_score_is_the_lower_tail_of_a_negative_binomial_or_a_normal():
    low, signal = np.array([[0.0, 5, 20, 60]]), signal_of(50, 100, 4)
    assert fall_signal(low, signal, (), True).score[0] == pytest.approx([*-stats.nbinom.logcdf([0, 5, 20], 50, 0.5), 0])
    assert fall_signal(low, signal, (), False).score[0, :3] == pytest.approx(-stats.norm.logcdf([0, 5, 20], 50, 10))


def test_a_rare_series_silence_adds_up_over_a_window():
    found = fall_signal(np.zeros((1, 7)), signal_of(2, 2, 7), (3, 7), True)
    assert (found.score[0, -1], found.window[0, -1]) == (pytest.approx(14 - 3, rel=1e-4), 7)
