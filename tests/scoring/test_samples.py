import numpy as np
import pytest
import scoringrules

from hts.scoring.samples import coverage, crps, pinball, quantiles, rank_interval, winkler

RNG = np.random.default_rng(1)
ACTUAL, ORDERED = RNG.poisson(4, 50).astype(float), np.sort(RNG.poisson(5, (50, 201)).astype(float))


def test_crps_matches_scoringrules_and_the_definition():
    expected = scoringrules.crps_ensemble(ACTUAL, ORDERED, estimator="nrg", backend="numpy")
    np.testing.assert_allclose(crps(ACTUAL, ORDERED.astype(np.float32)), expected, rtol=1e-12)
    grid = np.arange(40)
    integral = (((ORDERED[:, :, None] <= grid).mean(axis=1) - (ACTUAL[:, None] <= grid)) ** 2).sum(axis=1)
    np.testing.assert_allclose(crps(ACTUAL, ORDERED), integral)


def test_quantiles_invert_the_empirical_distribution():
    samples, probabilities = np.sort(RNG.normal(size=(3, 200))), np.array([0.025, 0.1, 0.5, 0.975])
    expected = np.quantile(samples, probabilities, axis=1, method="inverted_cdf").T
    np.testing.assert_array_equal(quantiles(samples, probabilities), expected)


def test_pinball_and_winkler_match_scoringrules():
    lower, upper = ORDERED[:, 10], ORDERED[:, 190]
    expected = scoringrules.interval_score(ACTUAL, lower, upper, 0.1, backend="numpy")
    np.testing.assert_allclose(winkler(ACTUAL, lower, upper, 0.9), expected)
    expected = scoringrules.quantile_score(ACTUAL, lower, 0.05, backend="numpy")
    np.testing.assert_allclose(pinball(ACTUAL, lower[:, None], np.array([0.05])), expected)


@pytest.mark.parametrize("rate", [0.05, 1, 30])
@pytest.mark.parametrize("level", [0.5, 0.9])
def test_a_true_count_forecast_has_nominal_coverage(rate, level):
    rng = np.random.default_rng(2)
    actual, samples = rng.poisson(rate, 20000).astype(float), rng.poisson(rate, (20000, 49))
    assert coverage(*rank_interval(actual, samples), level).mean() == pytest.approx(level, abs=0.012)


def test_a_missing_observation_gives_nan():
    actual = np.array([np.nan])
    assert np.isnan(crps(actual, ORDERED[:1])).all()
    assert np.isnan(coverage(*rank_interval(actual, ORDERED[:1]), 0.9)).all()
