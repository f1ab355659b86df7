from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of, draws_of, score_of, service


def test_scores_follow_the_formulas_of_the_slides():
    demand, options = service(120), {"models": "naive,ets", "horizon": 6, "paths": 60}
    result = hts.backtest(demand, folds=2, step=5, score_from=3, save_errors=True, **options)
    assert result.record["origins"] == [f"{demand.dates[end - 1]:%Y-%m-%d}" for end in (109, 114)]

    y, rows = demand.values, []
    for end in (109, 114):
        past = replace(demand, dates=demand.dates[:end], values=y[:, :end])
        draws = draws_of(hts.forecast(past, save_paths=True, **options))[:, 2:]
        actual, change = y[:, end + 2 : end + 6], y[:, 7:end] - y[:, : end - 7]
        error = draws.mean(axis=-1) - actual
        spread = np.abs(draws[..., None] - draws[..., None, :]).mean(axis=(-1, -2))
        crps = np.abs(draws - actual[..., None]).mean(axis=-1) - spread / 2
        scales = np.abs(change).mean(axis=1, keepdims=True), (change**2).mean(axis=1, keepdims=True)
        rows.append([np.abs(error) / scales[0], error**2 / scales[1], crps, np.abs(error), error**2, error, actual])
    mase, msse, crps, mae, mse, bias, size = np.mean(rows, axis=(0, 2, 3))
    expected = {
        "mase": mase,
        "msse": msse,
        "crps": crps,
        "mae": mae,
        "rmse": mse**0.5,
        "relative_bias": bias / size,
    }
    found = {metric: score_of(result, metric, "region/site*kind") for metric in expected}
    assert found == pytest.approx(expected, rel=1e-4)

    errors = result.errors.query("model == 'ensemble' and method == 'mint' and level == 'region/site*kind'")
    assert errors.query("horizon >= 3")["crps"].mean() == pytest.approx(crps, rel=1e-5)
    assert errors["date"].max() == demand.dates[-1]
    assert set(result.scores["method"]) == {"base", "mint"}
    assert set(result.scores_by_horizon["horizon"]) == set(range(1, 7))


@pytest.mark.parametrize("models", ["study", None])
def test_no_value_after_an_origin_changes_that_folds_forecast(models):
    demand = service(160)
    changed = demand.values.copy()
    changed[:, 146:] = changed[:, 146:] * 3.7 + 1
    changed[3, 146:], changed[5, 150] = 0, np.nan
    before, after = (
        hts.backtest(each, models=models, horizon=7, folds=2, paths=40, save_errors=True).errors
        for each in (demand, replace(demand, values=changed))
    )
    first = before["origin"] == demand.dates[145]
    np.testing.assert_array_equal(before["mean"][first], after["mean"][first])
    assert (before["mean"][~first] != after["mean"][~first]).any()


def test_a_sliding_window_forgets_older_data():
    y = np.r_[np.full(100, 500), np.random.default_rng(0).poisson(10, 60)]
    options = {"models": "naive", "horizon": 7, "folds": 3}
    assert score_of(hts.backtest(demand_of(y), window=28, **options), "mae") < 4
    assert score_of(hts.backtest(demand_of(y), **options), "mae") > 100


def test_a_series_with_no_seasonal_naive_scale_is_left_out_and_counted():
    values = [np.resize([3, 1, 1, 1, 1, 0, 0], 100), np.random.default_rng(0).poisson(9, 100)]
    scores = hts.backtest(demand_of(values), models="naive", horizon=7, folds=2).scores
    sites = scores.query("model == 'ensemble' and method == 'mint' and level == 'site'").set_index("metric")
    assert sites["series"][["mase", "msse", "crps"]].tolist() == [1, 1, 2]
    assert np.isfinite(sites["value"]).all()


def test_intervals_are_wide_enough_at_the_total_because_days_are_shared():
    result = hts.backtest(service(900), models="glm", horizon=28, folds=10, paths=300, totals="week")
    # Independent draws would cover about a third. The model ignores its estimation error, so it is short of 0.9.
    assert 0.8 < score_of(result, "coverage_90") < 0.95
    assert score_of(result, "coverage_90", "overall", table="scores_week") == pytest.approx(0.9, abs=0.07)


@pytest.mark.parametrize("folds", [1, 3])
def test_cores_change_nothing(folds):
    one, two = (hts.backtest(service(), horizon=20, folds=folds, paths=40, totals="week", jobs=jobs) for jobs in (1, 2))
    for name in ("scores", "scores_week"):
        pd.testing.assert_frame_equal(one.tables[name], two.tables[name], check_exact=True)


def test_checkpoints_serve_only_the_same_job(tmp_path):
    def resumed(demand, **options):
        result = hts.backtest(demand, models="naive", horizon=5, folds=2, checkpoints=tmp_path, **options)
        return any(note.startswith("Resumed") for note in result.notes)

    assert not resumed(service())
    assert resumed(service(), jobs=1)
    assert not resumed(service(), seed=1)
    assert not resumed(service(seed=1))
    assert not resumed(service(), holidays="GB-WLS")


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        ({"folds": 30}, "Lower --folds"),
        ({"window": 5}, "Raise --window"),
        ({"window": 199}, "Lower --window"),
        ({"score_from": 8}, "beyond the horizon"),
        ({"models": "gml"}, "Did you mean 'glm'"),
        ({"horizon": 0}, "--horizon takes at least 1"),
        ({"fold": 2}, "Did you mean 'folds'"),
    ],
)
def test_impossible_options_name_the_mend(options, mend):
    with pytest.raises(hts.InputError, match=mend):
        hts.backtest(service(), **{"horizon": 7, **options})
