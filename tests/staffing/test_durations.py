import numpy as np
import pytest

from hts.staffing.durations import carry_over, reach, slices


@pytest.mark.parametrize("spread", [0, 0.5, 1, 2])
def test_slices_have_the_mean_and_spread(spread):
    assert slices(spread).mean() == pytest.approx(1)
    assert slices(spread).std() == pytest.approx(spread, abs=0.011)


def test_carry_over_is_the_time_that_drawn_jobs_spend_in_each_hour():
    rng, duration, spread = np.random.default_rng(0), np.array([1.25]), np.array([0.5])
    start = rng.random((200_000, 1))
    end, hour = start + rng.gamma(4, 1.25 / 4, start.shape), np.arange(reach(duration, spread))
    spent = np.maximum(np.minimum(end, hour + 1) - np.maximum(start, hour), 0).mean(axis=0)
    g = carry_over(duration, spread, len(hour))[0]
    np.testing.assert_allclose(g, spent, atol=0.003)
    assert g.sum() == pytest.approx(1.25, rel=0.001)
