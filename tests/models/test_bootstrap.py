import numpy as np
from scipy.signal import lfilter

from hts.models.base import Shocks
from hts.models.bootstrap import Bootstrap, draw_days, memory_of_widths, without_gaps


def test_paths_are_the_mean_plus_the_shocks_filtered_by_the_memory():
    rng = np.random.default_rng(0)
    mean, residuals, days = rng.normal(size=(1, 5)), rng.normal(size=(1, 30)), rng.integers(30, size=(5, 8))
    paths = Bootstrap(mean, residuals, 0.6 ** np.arange(5)[None])(Shocks(days, range(2, 5), (0,)))
    expected = mean.T + lfilter([1], [1, -0.6], residuals[0, days], axis=0)
    np.testing.assert_allclose(np.vstack(list(paths)), expected[2:])


def test_a_gap_takes_a_residual_of_its_own_series():
    residuals = np.array([[1, np.nan, 1], [np.nan] * 3, [np.nan, 5, np.nan]])
    assert without_gaps(residuals).tolist() == [[1] * 3, [0] * 3, [5] * 3]


def test_each_step_deals_the_pool_out_evenly():
    for days in draw_days(np.arange(7), 3, 100, np.random.default_rng(0)):
        assert sorted(np.bincount(days)) == [14] * 5 + [15] * 2


def test_the_widths_of_a_random_walk_give_a_memory_that_never_fades():
    np.testing.assert_allclose(memory_of_widths(3 * np.sqrt(np.arange(1, 9))), 1)


def test_fewer_paths_than_days_still_span_the_pool_evenly():
    days = draw_days(np.arange(1000), 2000, 100, np.random.default_rng(0))
    assert (np.sort(days, axis=1) // 10 == np.arange(100)).all()
    assert np.bincount(days.ravel()).min() > 150
    assert abs(np.corrcoef(days[:-1].ravel(), days[1:].ravel())[0, 1]) < 0.01
