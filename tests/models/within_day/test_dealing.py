import numpy as np
import pytest
from scipy.stats import multinomial

from hts.models.within_day.dealing import deal, stretch


@pytest.mark.parametrize("total", [3, 130, 5000])
def test_dealing_is_multinomial(total):
    shares, shocks = np.array([[1, 0, 2, 6, 0]], np.float32), np.tile(np.float32([2, 1, 1, 1, 1]), (1, 20_000, 1))
    out = np.empty((5, 1, 20_000), np.float32)
    deal(np.full((1, 20_000), total, np.float32), shares, shocks, np.zeros(1, int), np.random.default_rng(0), out)
    truth = multinomial(total, [0.2, 0, 0.2, 0.6, 0])
    assert (out.sum(axis=0) == total).all() and not out[[1, 4]].any()
    assert out[:, 0].mean(axis=1) == pytest.approx(truth.mean(), rel=0.02)
    assert np.cov(out[:, 0]) == pytest.approx(truth.cov(), abs=0.01 * total)


def test_stretching_keeps_counts_whole_and_their_shape():
    parts = np.tile(np.float32([[1, 0], [2, 0], [0, 0]])[..., None], 5000)
    totals = np.full((2, 5000), 4, np.float32)
    stretch(parts, np.arange(2), totals, np.float32([1, 1, 1]), True, np.random.default_rng(0))
    assert (parts.sum(axis=0) == 4).all() and (parts == parts.round()).all()
    assert pytest.approx(np.array([[4, 8, 0], [4, 4, 4]]) / 3, abs=0.03) == parts.mean(axis=2).T
