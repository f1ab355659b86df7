import numpy as np
import pytest
from scipy import stats

from hts.staffing.erlang import late_shares
from hts.staffing.load import Load
from tests.staffing.queues import erlang_c, target_of, workload_of


def late(load, variance=0.0, wait=0.0):
    known = Load(np.ones((1, 1)), np.array([[load]]), np.array([variance]))
    return late_shares(workload_of([1], hours=1, paths=2), known, target_of(wait))[0, 0]


@pytest.mark.parametrize("wait", [0, 0.25])
@pytest.mark.parametrize("load", [0.3, 12.5, 70.0])
def test_a_known_load_gives_erlangs_formula(load, wait):
    shares = late(load, wait=wait)
    expected = [erlang_c(c, load) * np.exp(min(load - c, 0) * wait / 1.25) for c in range(len(shares))]
    np.testing.assert_allclose(shares, expected, atol=1e-6)


def test_an_unknown_load_averages_it_over_the_jobs():
    loads = stats.gamma(100, scale=0.3).ppf((np.arange(2000) + 0.5) / 2000)
    expected = np.average([erlang_c(40, load) for load in loads], weights=loads)
    assert late(30.0, variance=9.0)[40] == pytest.approx(expected, abs=0.002)
