import numpy as np
import pytest

from hts.staffing.load import offered_load
from tests.staffing.queues import DAILY, workload_of


def test_a_known_rate_leaves_no_doubt_and_an_unknown_one_does():
    known, unknown = (offered_load(workload_of([40], rate_sd=rate_sd)) for rate_sd in (0, 0.1))
    assert known.mean.mean() == pytest.approx(50, rel=0.005)
    assert known.variance.mean() < 1
    assert unknown.variance.mean() == pytest.approx((0.1 * 50) ** 2, rel=0.15)


def test_load_lags_a_daily_cycle_as_the_infinite_server_queue_does():
    """Exponential jobs with mean s delay a wave of frequency w by arctan(w s) / w."""
    load = offered_load(workload_of([100 * DAILY], duration=2.0))
    w = np.pi / 12
    waves = np.exp(-1j * w * np.arange(96))
    lag = np.angle((load.jobs[0] @ waves) / (load.mean @ waves)) / w
    assert lag == pytest.approx(np.arctan(2 * w) / w, abs=0.03)


def test_a_job_keeps_the_length_of_the_hour_in_which_it_came():
    workload = workload_of([np.eye(24)[3] * 50], spread=0, hours=24)
    workload.duration[:, workload.lead + 3] = 4
    load = offered_load(workload)
    np.testing.assert_allclose(load.mean[2:9] / load.jobs[0, 3], [0, 0.5, 1, 1, 1, 0.5, 0], atol=0.002)
