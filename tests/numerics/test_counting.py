import numpy as np
import pytest
from scipy import stats

from hts.numerics.counting import draw_counts
from hts.numerics.random_table import table_for

PATHS = 20_000


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("noise", [1, 0.9, 0.5, 0.02])
def test_counts_are_the_quantiles_of_their_uniforms(noise, dtype):
    rates = np.array([1e-4, 0.03, 0.7, 1, 5.5, 15.9, 16.1, 33, 900, 2e5])[:, None].repeat(PATHS, axis=1)
    rates = np.vstack([rates, np.geomspace(0.01, 3000, PATHS)]).astype(dtype)
    draw_counts(rates, np.full(len(rates), noise), np.random.default_rng(0), counts := np.empty_like(rates))

    table, rates = table_for(PATHS), rates.astype(float)
    uniforms = table.uniforms[table.starts(np.random.default_rng(0), len(rates))[:, None] + np.arange(PATHS)]
    trials = np.ceil(rates / max(1 - noise, 1e-9))
    law = stats.poisson(rates) if noise == 1 else stats.binom(trials, rates / trials)
    uniforms = np.where(rates > trials / 2, 1 - uniforms, uniforms)
    assert (law.cdf(counts - 1) - 3e-4 < uniforms).all()
    assert (uniforms < law.cdf(counts) + 3e-4).all()
    assert (counts == counts.round()).all()


def test_no_rate_gives_no_count_and_a_broken_rate_is_not_hidden():
    rates = np.array([[0, np.nan, np.inf]] * 2, np.float32)
    draw_counts(rates, np.array([1, 0.5]), np.random.default_rng(0), counts := np.empty_like(rates))
    assert (counts[:, 0] == 0).all()
    assert not np.isfinite(counts[:, 1:]).any()


def test_series_are_independent_though_their_runs_overlap():
    rates = np.full((30_000, 200), 0.5, np.float32)
    draw_counts(rates, np.ones(len(rates)), np.random.default_rng(0), counts := np.empty_like(rates))
    assert counts.reshape(-1, 30, 200).sum(axis=1).var() == pytest.approx(15, rel=0.02)
    assert counts.sum(axis=0).var() == pytest.approx(15_000, rel=0.3)
