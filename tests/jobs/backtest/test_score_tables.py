from dataclasses import replace

import numpy as np
import pytest

import hts
from tests.panels import demand_of, draws_of, score_of, service


def test_scores_follow_the_formulas_of_the_slides():
    demand, options = service(120), {"models": "ets", "horizon": 6, "paths": 60}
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


def test_a_series_with_no_seasonal_naive_scale_is_left_out_and_counted():
    values = [np.resize([3, 1, 1, 1, 1, 0, 0], 100), np.random.default_rng(0).poisson(9, 100)]
    scores = hts.backtest(demand_of(values), models="naive", horizon=7, folds=2).scores
    sites = scores.query("model == 'ensemble' and method == 'mint' and level == 'site'").set_index("metric")
    assert sites["series"][["mase", "msse", "crps"]].tolist() == [1, 1, 2]
    assert np.isfinite(sites["value"]).all()
