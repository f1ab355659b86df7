import numpy as np
import pytest

from hts.staffing.sampling import spread_evenly
from tests.staffing.queues import DAILY, workload_of


def test_a_few_paths_keep_each_days_range_and_the_likeness_of_days():
    workload = workload_of([30 * DAILY], spread=0.5, hours=24 * 9 + 3, rate_sd=0.04)
    whole, few = (
        each.counts[0, -24 * 9 :].reshape(9, 24, -1).sum(axis=1) for each in (workload, spread_evenly(workload, 80))
    )
    np.testing.assert_allclose(few.mean(axis=1), whole.mean(axis=1), rtol=0.001)
    np.testing.assert_allclose(few.std(axis=1), whole.std(axis=1), rtol=0.03)
    assert np.corrcoef(few).mean() == pytest.approx(np.corrcoef(whole).mean(), abs=0.04)
