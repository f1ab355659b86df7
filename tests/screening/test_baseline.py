import numpy as np
import pytest

from hts.screening.baseline import baseline
from tests.screening.extracts import counts


def test_known_truth_is_recovered_through_a_spike_a_silence_and_a_gap():
    shape = np.array([1.4, 1.4, 1.4, 1.4, 1.4, 0, 0])
    values = counts(400 * shape, periods=700)
    values[0, 100], values[0, 300:314], values[0, 500:560] = 1e6, 0, np.nan
    level, found, spread = baseline(values, 7)
    assert level[0] == pytest.approx(400, rel=0.04)
    assert found[0] == pytest.approx(shape, abs=0.02)
    assert spread[0] == pytest.approx(1, abs=0.15)
