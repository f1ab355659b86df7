import numpy as np
import pytest

from hts.numerics.patterns import merge_alike


@pytest.mark.parametrize("values", [2, 1000])
def test_merged_periods_give_the_same_poisson_likelihood(values):
    rng = np.random.default_rng(0)
    own = np.log1p(rng.integers(values, size=(4, 3, 200))) * np.array([0, 1, 1, 1])[:, None, None]
    y, weights = rng.poisson(2, (4, 200)).astype(float), rng.uniform(size=(4, 200)).round(1)
    typical, summed, patterns, pattern = merge_alike(y, weights, own)

    def likelihood(y, weights, own):
        link = 0.3 + np.einsum("k,nkt->nt", [0.2, -0.1, 0.05], own)
        return (weights * (y * link - np.exp(link))).sum(axis=1)

    np.testing.assert_allclose(likelihood(typical, summed, patterns), likelihood(y, weights, own))
    np.testing.assert_array_equal(np.take_along_axis(patterns, pattern[:, None], axis=2), own)
    assert (pattern.max(axis=1) + 1).tolist() == [np.unique(each, axis=1).shape[1] for each in own]
