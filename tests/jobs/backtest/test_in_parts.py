import numpy as np
import pandas as pd
import pytest

import hts
from hts.scoring.joint import energy_score, squared_distances
from tests.panels import draws_of, score_of, service


def test_a_fold_in_parts_scores_the_paths_of_the_forecast_in_parts():
    demand, options = service(), {"split_by": "site", "horizon": 5, "paths": 60}
    scored = hts.backtest(demand, folds=1, service_level=0.8, **options)
    forecast = hts.forecast(demand.part(slice(-5)), save_paths=True, service_level=0.8, **options)
    paths, actual = (demand.hierarchy.aggregate(each) for each in (draws_of(forecast), demand.values[:, -5:]))
    apart = np.abs(paths[..., None] - paths[..., None, :]).mean(axis=(2, 3))
    crps = np.abs(paths - actual[..., None]).mean(axis=2) - apart / 2
    for level, rows in (demand.hierarchy.level_rows | {"overall": slice(None)}).items():
        assert score_of(scored, "crps", level) == pytest.approx(crps[rows].mean(), rel=0.02)
        squares = [squared_distances(actual[rows, step], paths[rows, step]) for step in range(5)]
        assert score_of(scored, "energy", level) == pytest.approx(energy_score(np.array(squares)).mean(), rel=1e-4)
    units = forecast.capacity["units"].to_numpy().reshape(-1, 5).mean(axis=1)
    np.testing.assert_allclose(scored.tables["capacity_replay"]["units"], units)
    assert np.isfinite(score_of(scored, "variogram", "kind"))


def test_unreconciled_forecasts_of_series_that_cross_parts_are_their_own():
    options = {
        "models": "glm,pooled",
        "reconcile": "mint,ols",
        "horizon": 7,
        "folds": 2,
        "paths": 800,
        "totals": "week",
    }
    plain, split = hts.backtest(service(), **options), hts.backtest(service(), split_by="region", **options)
    by = ["model", "method", "level", "metric"]
    plain, split = (each.scores.query("metric == 'crps'").set_index(by)["value"] for each in (plain, split))
    pd.testing.assert_index_equal(split.index, plain.index)
    np.testing.assert_allclose(split, plain, rtol=0.08)
