import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hts
from hts.models.base import Coherent
from hts.models.spreading import SpreadModel
from hts.reconciliation.methods import Projecting
from tests.panels import column_of, demand_of, draws_of, service

RNG = np.random.default_rng(0)

EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from(["mint", "bottom-up"]), st.sampled_from(["study", None]))
def test_paths_are_whole_and_non_negative_and_every_figure_is_their_sum(seed, method, models):
    demand = service(seed=seed)
    result = hts.forecast(demand, models=models, reconcile=method, horizon=10, paths=80, save_paths=True)
    draws = draws_of(result)
    assert draws.min() >= 0
    assert (draws == np.round(draws)).all()
    every = demand.hierarchy.aggregate(draws)
    np.testing.assert_allclose(column_of(result), every.mean(axis=-1))
    np.testing.assert_array_equal(column_of(result, "q90"), np.quantile(every, 0.9, axis=-1, method="inverted_cdf"))


def test_a_coherent_model_skips_only_the_methods_that_would_leave_its_paths_alone(monkeypatch):
    def scores():
        options = {"horizon": 14, "folds": 1, "paths": 200, "totals": "week"}
        result = hts.backtest(service(), reconcile=["mint", "top-down:proportion-averages", "ols"], **options)
        return [result.tables[name].set_index("method")["value"] for name in ("scores", "scores_week")]

    with monkeypatch.context() as patch:
        patch.setattr(Projecting, "fit", None)
        skipped = scores()
    monkeypatch.setattr(Projecting, "idle_if_coherent", False)
    for quick, fitted in zip(skipped, scores(), strict=True):
        np.testing.assert_allclose(quick, fitted, rtol=0.01, atol=0.01)
        assert not np.allclose(quick["top-down:proportion-averages"], quick["mint"], equal_nan=True)


def test_huge_counts_stay_whole_and_add_up():
    demand = demand_of(RNG.poisson(1e9, (3, 60)))
    result = hts.forecast(demand, horizon=3, paths=40, save_paths=True)
    assert (draws_of(result) % 2 == 1).any()
    np.testing.assert_allclose(column_of(result)[0], 3e9, rtol=1e-3)


def test_values_that_may_be_negative_are_not_repaired():
    result = hts.forecast(demand_of(RNG.normal(-3, 1, (2, 100)), signed=True), horizon=3)
    np.testing.assert_allclose(column_of(result)[0], -6, atol=0.6)


@EACH_SET
def test_correlated_children_give_correlated_paths_and_a_wide_parent(models):
    noise = np.random.default_rng(4).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 600).T
    result = hts.forecast(demand_of(np.round(1000 + 100 * noise)), models=models, horizon=3, save_paths=True)
    first, second = draws_of(result)[:, 0]
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(0.9, abs=0.05)
    assert (first + second).std() == pytest.approx(100 * np.sqrt(3.8), rel=0.1)


def test_paths_that_are_not_finite_fall_back_with_a_note():
    class Broken(hts.Model):
        def fit(self, history):
            mean = np.repeat(history.values.mean(axis=1, keepdims=True), history.horizon, axis=1)
            residuals = history.residuals(mean[:, :1])
            mean[history.rows == 2] = np.inf
            return hts.Fit(residuals, hts.Bootstrap(mean, residuals))

    result = hts.forecast(demand_of(RNG.poisson(9, (2, 90))), models=[Broken()], horizon=3)
    np.testing.assert_allclose(column_of(result)[0], 18, rtol=0.1)
    assert result.notes == ["Broken: fell back to naive where its paths were not finite, for 1 series (site=s01)."]


def test_a_spread_model_falls_back_on_the_latest_periods_and_a_long_quiet_is_not_taken_for_silence():
    class Broken(SpreadModel):
        def fit_spread(self, history, spread):
            def bottom(shocks):
                return (np.repeat(np.float32([[np.nan], [2], [2]]), shocks.paths, axis=1) for _ in shocks.steps)

            return hts.Fit(np.zeros_like(history.values), Coherent(bottom, history.hierarchy.summing))

    values = np.zeros((3, 90))
    values[0], values[1, :50:9] = np.repeat([5, 7], 45), 1
    result = hts.forecast(demand_of(values), models=[Broken()], horizon=2, paths=20, as_recorded=True)
    np.testing.assert_array_equal(column_of(result)[:, 0], [9, 7, 2, 0])
    assert "Broken: fell back to naive where its paths were not finite, for 1 series (site=s00)." in result.notes
