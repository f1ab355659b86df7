import itertools

import numpy as np
import pytest
from scipy import stats

import hts
from tests.panels import column_of, draws_of, hierarchy_of, service
from tests.reconciliation.problems import PAIR, TREE, drawn, reconcile

GRID = hierarchy_of("a*b", *itertools.product("pq", "xy"))


@pytest.mark.parametrize("hierarchy", [TREE, GRID])
def test_counts_match_exact_enumeration(hierarchy):
    rng = np.random.default_rng(0)
    rates = hierarchy.aggregate(np.array([0.5, 2, 1, 3])) * rng.uniform(0.7, 1.5, hierarchy.size)
    states = hierarchy.aggregate(np.indices([13] * 4).reshape(4, -1))
    chances = stats.poisson.pmf(states, rates[:, None]).prod(axis=0)
    result = reconcile(hierarchy, rng.poisson(rates[:, None, None], (len(rates), 1, 50_000)), "conditioning")
    for exact, found in zip(states.astype(int), hierarchy.aggregate(drawn(result)[:, 0]), strict=True):
        assert (found == found.round()).all()
        tally = np.bincount(found.astype(int), minlength=exact.max() + 1) / len(found)
        np.testing.assert_allclose(tally, np.bincount(exact, chances / chances.sum()), atol=0.012)
    assert any("effective sample size was" in note for note in result.notes)
    assert not any("negative" in note or "collapsed" in note for note in result.notes)


def test_gaussians_match_mint():
    rng, summing = np.random.default_rng(0), TREE.summing.toarray()
    mean, spread = np.array([46.0, 19, 24, 10, 11, 12, 9]), np.array([4.0, 2, 3, 1, 2, 2, 1.5])
    base = rng.normal(mean[:, None, None], spread[:, None, None], (7, 1, 50_000))
    found = drawn(reconcile(TREE, base, "conditioning", allow_negative=True))[:, 0]
    covariance = np.linalg.inv(summing.T / spread**2 @ summing)
    np.testing.assert_allclose(found.mean(axis=1), covariance @ summing.T @ (mean / spread**2), atol=0.04)
    np.testing.assert_allclose(np.cov(found), covariance, atol=0.08)


def test_a_total_that_its_parts_cannot_make_is_set_aside_with_a_warning():
    base = np.random.default_rng(0).poisson(np.array([500, 3, 4])[:, None, None], (3, 1, 500))
    result = reconcile(PAIR, base, "conditioning")
    assert "Warning: under conditioning the effective sample size collapsed" in result.notes[0]
    np.testing.assert_allclose(column_of(result)[1:], base[1:].mean(axis=2))


def test_a_busy_path_stays_busy():
    rng = np.random.default_rng(0)
    base = rng.poisson(np.array([100, 40, 55])[:, None, None] * rng.gamma(20, 0.05, (3, 1, 2000)), (3, 2, 2000))
    assert np.corrcoef(drawn(reconcile(PAIR, base, "conditioning")).sum(axis=0))[0, 1] > 0.7


def test_points_are_refused():
    with pytest.raises(hts.InputError, match="needs distributions"):
        reconcile(PAIR, np.array([[9.0], [3], [4]]), "conditioning")


@pytest.mark.parametrize("method", ["conditioning", "conditioning:top-down"])
def test_a_forecast_is_whole_and_the_same_on_any_number_of_workers(method):
    options = {"models": "ets", "reconcile": method, "horizon": 4, "paths": 300, "save_paths": True}
    one, two = (hts.forecast(service(), jobs=jobs, **options) for jobs in (1, 2))
    np.testing.assert_array_equal(draws_of(one), np.abs(draws_of(two).round()))
    assert column_of(one)[0].mean() == pytest.approx(service().values.sum(axis=0).mean(), rel=0.15)
    assert any("effective sample size was" in note for note in one.notes)


def test_paths_that_already_add_up_are_not_counted_twice():
    base = PAIR.aggregate(np.random.default_rng(0).poisson(9, (2, 1, 500)))
    assert drawn(reconcile(PAIR, base, "conditioning")).sum(axis=0).std() == pytest.approx(base[0].std())
