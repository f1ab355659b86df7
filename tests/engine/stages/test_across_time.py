import numpy as np
import pandas as pd
import pytest

import hts
from hts.engine.simulation import Simulation
from hts.engine.stages.across_time import centred, replay
from tests.panels import column_of, demand_of, draws_of, history_of, service


class TooHighByTheWeek(hts.Model):
    def fit(self, history):
        mean = history.values.mean(axis=1, keepdims=True)
        residuals, excess = history.residuals(mean), 40 * (history.freq.name == "week")
        return hts.Fit(residuals, hts.Bootstrap(np.repeat(mean + excess, history.horizon, axis=1), residuals))


def test_replayed_shocks_are_a_random_walks_errors_at_each_lead():
    walk = 500.5 + np.random.default_rng(0).normal(size=43).cumsum()
    history = history_of(demand_of(walk), horizon=7)
    simulate = hts.Bootstrap(np.zeros((1, 7)), np.diff(walk, prepend=np.nan)[None], np.ones((1, 7)))
    found = replay(
        Simulation("walk", [simulate], np.arange(1), np.empty((7, 0)), (), [(1, None)], False), history, 7, 6
    )
    errors = walk[1:].reshape(6, 7).T - walk[:-1:7]
    np.testing.assert_allclose(centred(found)[0], errors - errors.mean(axis=1, keepdims=True), atol=1e-9)


def test_the_weekly_forecast_moves_the_days_by_the_formula_and_leaves_their_spread():
    demand = demand_of(np.random.default_rng(0).normal(100, 5, 700))
    options = {"models": TooHighByTheWeek(), "reconcile": "ols", "horizon": 14, "paths": 2000, "save_paths": True}
    plain, summed = (draws_of(hts.forecast(demand, temporal=each, **options))[0] for each in ((), 7))
    np.testing.assert_allclose(summed.mean(axis=1) - plain.mean(axis=1), 40 / 8, atol=0.1)
    assert summed[:7].sum(axis=0).std() == pytest.approx(5 * 7**0.5, rel=0.15)


@pytest.mark.parametrize("model", ["pooled", "study"])
def test_counts_stay_whole_and_sane_on_any_number_of_workers(model):
    demand = service(300)
    options = {"models": model, "temporal": "7,28", "horizon": 56, "paths": 200, "save_paths": True}
    one, two = (hts.forecast(demand, jobs=jobs, holidays="GB-WLS", **options) for jobs in (1, 2))
    np.testing.assert_array_equal(draws_of(one), np.abs(draws_of(two).round()))
    np.testing.assert_allclose(
        column_of(one).mean(axis=1), demand.hierarchy.aggregate(demand.values).mean(axis=1), 0.1, 0.1
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"temporal": "7,30"}, "do not divide the longest"),
        ({"temporal": "week"}, "takes whole numbers"),
        ({"temporal": 7, "horizon": 10}, "Use --horizon 14"),
        ({"temporal": 84}, "needs at least 3 runs of 84 days"),
        ({"temporal": 7, "reconcile": "erm"}, "does not reconcile across time"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.forecast(service(), models="naive", **options)


def test_runs_shorter_than_a_week_and_the_weather_are_taken():
    demand, days = service(120), pd.date_range("2020-01-06", periods=120)
    weather = pd.DataFrame({"date": days, "tmean": np.random.default_rng(0).normal(10, 4, 120)})
    result = hts.forecast(demand, temporal=[2, 7, 14], horizon=14, weather=weather, paths=100)
    assert column_of(result)[0].mean() == pytest.approx(demand.values.sum(axis=0).mean(), rel=0.1)


def test_a_wild_forecast_of_sums_goes_unused_with_a_note():
    demand = demand_of(np.random.default_rng(0).normal(100, 0.5, 700))
    result = hts.forecast(demand, models=TooHighByTheWeek(), temporal=7, horizon=7)
    np.testing.assert_allclose(column_of(result), 100, atol=0.1)
    assert any("went unused, for 1 series" in note for note in result.notes)


@pytest.mark.parametrize("model", ["ets", "pooled"])
def test_rare_series_do_not_disturb_the_total(model):
    demand = demand_of(np.random.default_rng(0).poisson([[50], *[[0.01]] * 20], (21, 400)))
    result = hts.forecast(demand, models=model, temporal="7,28", horizon=28, paths=200, save_paths=True)
    assert draws_of(result).sum(axis=0).std(axis=1).mean() == pytest.approx(50**0.5, rel=0.15)
