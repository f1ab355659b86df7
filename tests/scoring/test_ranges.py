import numpy as np
import pytest
from scipy import stats

from hts.scoring.ranges import chance_of_misses, implied_correlation, rank_bounds
from hts.scoring.samples import QUANTILES, coverage

PROBABILITIES = np.array(list(QUANTILES.values()))


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_a_right_forecast_of_counts_covers_as_it_claims_however_rare(level):
    rng = np.random.default_rng(0)
    for size in (0.01, 0.3, 3, 300):
        rates = size * rng.uniform(0.5, 1.5, 4000)
        predicted = stats.poisson.ppf(PROBABILITIES, rates[:, None])
        covered = coverage(*rank_bounds(rng.poisson(rates).astype(float), predicted, PROBABILITIES), level)
        assert covered.mean() == pytest.approx(level, abs=0.025)


def test_the_correlation_is_recovered_from_the_spread_of_a_sum():
    spread = np.array([[1.0, 2, 3]])
    covariance = np.outer(spread, spread) * np.where(np.eye(3), 1, 0.4)
    assert implied_correlation(spread, np.sqrt([covariance.sum()])) == pytest.approx([0.4])


@pytest.mark.parametrize("correlation", [0.0, 0.5])
def test_the_chance_of_misses_matches_a_simulation(correlation):
    rng, misses = np.random.default_rng(0), np.array([0, 1, 3])
    errors = rng.multivariate_normal(np.zeros(14), np.where(np.eye(14), 1, correlation), 40_000)
    simulated = ((errors > stats.norm.ppf(0.95)).sum(axis=1) >= misses[:, None]).mean(axis=1)
    assert chance_of_misses(misses, np.full(3, 14), 0.05, np.full(3, correlation)) == pytest.approx(
        simulated, abs=0.006
    )
