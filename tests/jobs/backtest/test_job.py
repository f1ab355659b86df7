from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of, score_of, service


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
