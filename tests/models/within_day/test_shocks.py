import numpy as np
import pytest

from hts.models.within_day.shocks import Shock, counting_units, fit_shock
from tests.hours import SHAPE


def observed(rates):
    """Counts, and what their days' totals would lead one to expect."""
    counts = np.random.default_rng(1).poisson(rates).astype(float)
    return counts, counts.sum(axis=2, keepdims=True) * SHAPE / 24


def shocked(shock, days=1500):
    rng = np.random.default_rng(0)
    logs = shock.following(np.sqrt(shock.variance) * rng.standard_normal(days), 24, rng)
    return observed(100 * SHAPE * np.exp(logs.T)[None])


def test_the_size_and_the_length_of_shocks_are_recovered():
    found = fit_shock(*shocked(Shock(0.1**2, 0.8, 1)))
    assert (found.variance, found.correlation, found.noise) == pytest.approx((0.1**2, 0.8, 1), rel=0.1)


def test_a_few_wild_days_do_not_widen_the_calm_ones():
    found = fit_shock(*shocked(Shock(0.05**2, 0.8, 1, (1, 60), (0.95, 0.05))))
    variances, chances = found.variance * np.array(found.multiples), np.array(found.chances)
    assert chances[variances > 0.2**2].sum() == pytest.approx(0.05, abs=0.015)
    assert chances[variances < 0.08**2].sum() > 0.85


def test_poisson_counts_have_no_shocks_and_clumps_have_a_unit():
    counts, expected = observed(np.tile(3 * SHAPE, (2, 364, 1)))
    assert fit_shock(counts, expected).variance * 3 < 0.05
    clumps = np.array([1, 3])[:, None, None]
    units = counting_units(counts * clumps, expected * clumps, [], True)
    assert units[0] == 1 and units[1] == pytest.approx(3, rel=0.1)
