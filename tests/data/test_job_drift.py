import numpy as np
import pandas as pd
import pytest

from hts.data.job_drift import recent_level

CAME = pd.date_range("2024-01-01", "2024-12-30", periods=8000)


def level_of(truth, seed):
    minutes = truth * np.random.default_rng(seed).gamma(4, 15, len(CAME))
    drift = recent_level(CAME, minutes, np.full(len(CAME), minutes.mean()))
    return drift and drift.factor * minutes.mean() / 60


def test_steady_job_times_keep_equal_weights():
    assert sum(level_of(1, seed) is not None for seed in range(200)) <= 2


@pytest.mark.parametrize("truth", [np.where(CAME.month > 10, 1.25, 1), np.linspace(1.2, 1, len(CAME))])
def test_a_step_or_a_slope_is_followed(truth):
    found = np.array([level_of(truth, seed) or np.nan for seed in range(10)])
    assert np.abs(found / truth[-1] - 1).mean() < 0.03
