import numpy as np
import pytest
from scipy import stats

import hts
from tests.panels import hierarchy_of
from tests.reconciliation.problems import PAIR, TREE, drawn, reconcile

METHOD = "conditioning:top-down"


def test_poisson_parts_are_split_multinomially():
    rates, three = np.array([1.0, 3, 6]), hierarchy_of("site", *zip("abc"))
    base = np.random.default_rng(0).poisson(np.append(0, rates)[:, None, None], (4, 1, 50_000))
    base[0] = 12
    for rate, found in zip(rates, drawn(reconcile(three, base, METHOD))[:, 0].astype(int), strict=True):
        exact = stats.binom.pmf(range(13), 12, rate / 10)
        np.testing.assert_allclose(np.bincount(found, minlength=13) / len(found), exact, atol=0.012)


def test_upper_series_are_reconciled_as_gaussians():
    rates, summing = np.array([4100.0, 1900, 2050, 1000, 930, 1100, 990]), np.array([[1, 1], [1, 0], [0, 1]])
    base = np.random.default_rng(0).poisson(rates[:, None, None], (7, 1, 5000))
    found = TREE.aggregate(drawn(reconcile(TREE, base, METHOD))[:, 0])
    covariance = np.linalg.inv(summing.T / rates[:3] @ summing)
    means = covariance @ summing.sum(axis=0)
    np.testing.assert_allclose(found[1:3].mean(axis=1), means, atol=3)
    np.testing.assert_allclose(np.cov(found[1:3]), covariance, atol=90)
    assert found[3].mean() == pytest.approx(means[0] * 1000 / 1930, abs=3)


def test_a_total_beyond_its_parts_is_kept_with_a_warning():
    base = np.random.default_rng(0).poisson(np.array([500, 2, 8])[:, None, None], (3, 1, 500))
    result = reconcile(PAIR, base, METHOD)
    np.testing.assert_allclose(drawn(result).mean(axis=(1, 2)), [100, 400], rtol=0.1)
    assert "effective sample size is small" in result.notes[0]


def test_it_needs_counts():
    with pytest.raises(hts.InputError, match="needs counts"):
        reconcile(PAIR, np.full((3, 1, 9), 0.5), METHOD)
