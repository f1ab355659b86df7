import numpy as np
import pytest
import scoringrules

from hts.scoring.tallies import figures_of

PROBABILITIES = np.array([0.025, 0.1, 0.5, 0.975, 1])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_figures_are_those_of_their_definitions_whether_tallied_or_sorted(dtype):
    rng = np.random.default_rng(0)
    paths = rng.poisson([[0], [0.1], [4], [200], [1e6], [3], [3], [3], [3]], (9, 201)).astype(dtype)
    paths[5:8, -1], paths[8] = (0.5, -7, 5e9), paths[8] - 2**20
    actual = np.array([0, 1, 4.5, 200, 1e6, 3, -2, 3, 0])
    figures = figures_of(paths, PROBABILITIES, actual)
    np.testing.assert_allclose(figures.mean, paths.mean(axis=1, dtype=float), rtol=1e-14)
    np.testing.assert_array_equal(figures.quantiles.T, np.quantile(paths, PROBABILITIES, 1, method="inverted_cdf"))
    expected = scoringrules.crps_ensemble(actual, paths.astype(float), estimator="nrg", backend="numpy")
    np.testing.assert_allclose(figures.crps, expected, rtol=1e-9)
    np.testing.assert_array_equal(figures.below, (paths < actual[:, None]).sum(axis=1))
    np.testing.assert_array_equal(figures.at_most, (paths <= actual[:, None]).sum(axis=1))


def test_what_is_unknown_stays_unknown():
    paths = np.array([[1, 2, 3], [1, np.nan, 3]], np.float32)
    figures = figures_of(paths, PROBABILITIES, np.array([np.nan, 2]))
    assert np.isnan(figures.crps).all()
    np.testing.assert_array_equal(figures.mean, [2, np.nan])
