"""All data here are made up."""

import numpy as np
import pandas as pd
import pytest
import scoringrules

import hts
from hts.engine.trial import best_share
from tests.panels import column_of, demand_of

OPTIONS = {"horizon": 7, "paths": 100, "jobs": 1}


def daily(slip_every):
    """Busy weekdays and quiet weekends. The cycle loses a day every so often, as when holidays are cut out."""
    days = np.arange(210)
    rate = np.array([900, 950, 950, 950, 900, 500, 400])[(days + days // slip_every) % 7]
    counts = np.random.default_rng(0).poisson(rate)
    return hts.read(pd.DataFrame({"date": pd.date_range("2024-01-01", periods=210), "calls": counts}))


@pytest.fixture(scope="module")
def slipping():
    return daily(slip_every=45)


@pytest.fixture(scope="module")
def forecast(slipping):
    return hts.forecast(slipping.part(slice(203)), **OPTIONS)


def test_ordinary_counts_have_no_trial_and_the_forecast_of_pooled():
    default, named = (hts.forecast(daily(slip_every=999), **OPTIONS, **more) for more in ({}, {"models": "pooled"}))
    assert not any("tried" in note for note in default.notes)
    pd.testing.assert_frame_equal(default.summary(), named.summary())


def test_a_better_model_is_mixed_in_and_the_run_says_so(slipping, forecast):
    assert forecast.record["ensemble"]["paths"]["ets"] > 50
    assert "does not keep to the weekdays" in forecast.record["ensemble"]["reason"]
    assert forecast.record["ensemble"]["reason"] in forecast.notes
    named = hts.forecast(slipping.part(slice(203)), models="pooled", **OPTIONS)
    assert named.record["settings"]["models"] == ["pooled"]
    ours, alone = (
        hts.review(each, slipping).scores.query("metric == 'wis'")["value"].max() for each in (forecast, named)
    )
    assert ours < 0.7 * alone


def test_a_fold_holds_its_own_trial_as_the_forecast_from_its_origin_does(slipping, forecast, tmp_path):
    backtest = hts.backtest(slipping, folds=1, **OPTIONS)
    assert backtest.record["settings"]["models"] == ["pooled", "ets"]
    wanted = "model == 'ensemble' and method == 'mint' and level == 'total' and metric == 'wis'"
    ours, reviewed = (each.scores.query(wanted)["value"].item() for each in (backtest, hts.review(forecast, slipping)))
    assert ours == pytest.approx(reviewed)
    assert "One of its models" in (backtest.save(tmp_path / "run") / "report.html").read_text(encoding="utf-8")


def test_the_share_is_the_one_that_scoringrules_finds_best_for_a_mixture_of_normals():
    actual, means = np.random.default_rng(0).normal(0.4, 1, 500), np.tile([-1.0, 1.0], (500, 1))

    def score(share):
        weights = np.tile([1 - share, share], (500, 1))
        return scoringrules.crps_mixnorm(actual, means, np.ones((500, 2)), weights, backend="numpy").sum()

    own, other = score(0), score(1)
    share, gain = best_share(np.tile([own, other, 2 * (own + other) - 4 * score(0.5)], (4, 1)))
    assert share == pytest.approx(min(np.arange(11) / 10, key=score))
    assert gain == pytest.approx(1 - score(share) / own)


def test_a_worse_model_gets_nothing_and_one_origin_alone_proves_little():
    assert best_share(np.tile([1, 1.3, 0.2], (8, 1))) == (0, 0)
    assert best_share(np.array([[100, 60, 30], *[[1, 1.2, 0.2]] * 7]))[0] <= 0.6


def test_a_structure_does_not_move_the_total_of_a_mixture():
    days, rng = np.arange(203), np.random.default_rng(0)
    slipping = np.array([900, 950, 950, 950, 900, 500, 400])[(days + days // 45) % 7]
    parts = rng.poisson([slipping, 100 + 3 * days, 300 * rng.gamma(10, 0.1, len(days))])
    alone, split = (hts.forecast(demand_of(each), **OPTIONS | {"paths": 400}) for each in (parts.sum(axis=0), parts))
    assert split.record["ensemble"]["paths"] == alone.record["ensemble"]["paths"]
    assert split.record["ensemble"]["paths"]["ets"] > 100
    assert column_of(split)[0] == pytest.approx(column_of(alone)[0], rel=0.004)
