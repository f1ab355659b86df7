import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hts.reconciliation.repair import make_non_negative, round_systematically


def test_repair_keeps_means_and_site_totals_where_clipping_would_inflate_them():
    rng = np.random.default_rng(0)
    means = np.tile([0.1, 0.3, 5, 20, 40], 2)[:, None]
    paths = means + np.sqrt(means) * rng.normal(size=(10, 4000))
    repaired = paths.copy()
    make_non_negative(repaired, np.array([0, 5, 10]))
    assert repaired.min() >= 0
    assert np.maximum(paths[0], 0).mean() > 1.5 * paths[0].mean()
    np.testing.assert_allclose(repaired.mean(axis=1), paths.mean(axis=1), rtol=2e-3)
    np.testing.assert_allclose(repaired.reshape(2, 5, -1).sum(axis=1), paths.reshape(2, 5, -1).sum(axis=1))


def test_a_total_of_1_with_children_of_a_tenth_and_5():
    # Least squares takes the excess of 4.1 equally from all three, which leaves the first child negative.
    paths = np.array([[0.1 - 4.1 / 3], [5 - 4.1 / 3]])
    total = paths.sum()
    make_non_negative(paths, np.array([0, 2]))
    np.testing.assert_allclose(paths[:, 0], [0, total])


@given(st.integers(0, 1000))
def test_rounding_is_unbiased_and_keeps_every_run_of_rows_within_one(seed):
    rng = np.random.default_rng(seed)
    values = rng.gamma(0.5, 3, (8, 1))
    paths = np.repeat(values, 5000, axis=1)
    round_systematically(paths, rng)
    assert (paths == np.round(paths)).all()
    assert paths.min() >= 0
    np.testing.assert_allclose(paths.mean(axis=1), values[:, 0], atol=0.03)
    drift = np.pad((paths - values).cumsum(axis=0), ((1, 0), (0, 0)))
    assert np.ptp(drift, axis=0).max() < 1
