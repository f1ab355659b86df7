import statistics

import numpy as np
import pytest

from hts.screening.baseline import baseline
from tests.screening.extracts import counts


def test_known_truth_is_recovered_through_a_spike_a_silence_and_a_gap():
    shape = np.array([1.4, 1.4, 1.4, 1.4, 1.4, 0, 0])
    values = counts(400 * shape, periods=700)
    values[0, 100], values[0, 300:314], values[0, 500:560] = 1e6, 0, np.nan
    level, found, spread, surprise = baseline(values.astype(np.float32), 7, counts=False)
    assert level[0] == pytest.approx(400, rel=0.04)
    assert found[0] == pytest.approx(shape, abs=0.02)
    assert spread[0] == pytest.approx(1, abs=0.15)
    assert surprise[0, [100, 500]].tolist() == [100, 0]
    assert surprise[0, 301] == pytest.approx(-2 * np.sqrt(560) / spread[0], abs=2)


@pytest.mark.parametrize("periods", [1, 4, 9, 60])
def test_the_level_is_the_median_of_the_nearest_nine(periods):
    values = np.random.default_rng(0).permutation(periods).astype(np.float32)
    firsts = np.clip(np.arange(periods) - 4, 0, max(periods - 9, 0))
    medians = [statistics.median_high(values[first : first + 9]) for first in firsts]
    assert baseline(values[None], 1, counts=True).level[0].tolist() == medians
