import numpy as np
import pytest
from scipy import stats

from hts.numerics.matching import match_means, match_total
from hts.reconciliation.repair import round_systematically


def test_matched_counts_have_the_means_and_once_rounded_are_still_poisson():
    rng, means = np.random.default_rng(0), np.repeat([0.01, 0.3, 20], 200)
    counts = rng.poisson(means[:, None], (600, 500)).astype(float)
    assert match_means(counts, means) == pytest.approx(counts.sum(axis=0))
    assert counts.mean(axis=1) == pytest.approx(means)
    round_systematically(counts, rng)
    for mean, rows in zip([0.01, 0.3, 20], np.split(counts, 3), strict=True):
        assert (rows == 0).mean() == pytest.approx(np.exp(-mean), abs=0.004)
        assert rows.var() == pytest.approx(mean, rel=0.03)


def test_the_totals_take_the_pilots_quantiles_and_keep_their_ranks():
    counts = np.random.default_rng(0).poisson(50, (8, 400)).astype(float)
    before = counts.sum(axis=0)
    after = before * match_total(before, stats.norm(before.mean(), 20).ppf((np.arange(4000) + 0.5) / 4000))
    assert np.quantile(after, [0.05, 0.95]) - before.mean() == pytest.approx([-32.9, 32.9], abs=0.3)
    assert (np.diff(before[np.argsort(after)]) >= 0).all()
