from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of, hierarchy_of, service

RELEASED = Path(__file__).parents[2] / "released/789d538"
DEMAND = service(150)
OPTIONS = {"models": "glm", "horizon": 14, "paths": 200}


def forecast_from(periods, demand=DEMAND, **options):
    return hts.forecast(
        replace(demand, dates=demand.dates[:periods], values=demand.values[:, :periods]), **OPTIONS | options
    )


def scores_of(result):
    return result.scores.query("model == 'ensemble' and method == 'mint'").set_index(["level", "metric"])["value"]


@pytest.mark.parametrize("save_paths", [False, True])
def test_stored_runs_get_the_errors_and_scores_of_a_backtest_from_their_origins(save_paths, tmp_path):
    for periods in (129, 136):
        forecast_from(periods, save_paths=save_paths).save(tmp_path / "{origin}")
    review = hts.review(tmp_path, DEMAND)
    backtest = hts.backtest(DEMAND, folds=2, step=7, save_errors=True, **OPTIONS)
    errors = backtest.errors.query("model == 'ensemble' and method == 'mint'")
    assert " ".join(review.summary()) == "origin level region site kind date horizon mean q05 q95 actual"
    both = review.summary().merge(errors, on=["origin", "region", "site", "kind", "date", "horizon"])
    assert len(both) == len(errors) == len(review.summary())
    np.testing.assert_allclose(both[["mean_x", "actual_x"]], both[["mean_y", "actual_y"]], rtol=1e-6)

    ours = scores_of(review)
    theirs, metric = scores_of(backtest)[ours.index], ours.index.get_level_values("metric")
    assert ("crps" in metric) == save_paths
    exact = save_paths | ~metric.str.startswith("coverage")
    np.testing.assert_allclose(ours[exact], theirs[exact], rtol=1e-5, atol=1e-6)
    assert ours["overall", "coverage_90"] == pytest.approx(theirs["overall", "coverage_90"], abs=0.015)


def test_a_released_run_is_read_with_its_own_options_but_not_its_until(run_hts, tmp_path):
    data = RELEASED / "made_up_calls.csv"
    status, _, err = run_hts("review", RELEASED / "runs/forecast", "--data", data, "--out", tmp_path / "review")
    assert status == 0, err
    total = hts.load(tmp_path / "review").summary().query("level == 'total'")
    assert total["mean"].iloc[0] == 83.95
    assert total["actual"].tolist() == pd.read_csv(data).groupby("date")["calls"].sum()["2024-05-20":][:7].tolist()


def test_only_a_series_that_moved_is_out_of_range():
    rng = np.random.default_rng(1)
    values = rng.poisson(30, (40, 150)).astype(float)
    run = forecast_from(136, demand_of(values), models="naive")
    assert hts.review(run, demand_of(values)).out_of_range.empty
    values[7, 136:] = rng.poisson(15, 14)
    found = hts.review(run, demand_of(values)).out_of_range
    assert found[["site", "direction"]].to_numpy().tolist() == [["s07", "below"]]


def test_a_weeks_forecasts_are_listed_as_it_came_closer():
    runs = [forecast_from(periods, totals="week") for periods in (133, 140)]
    week = (
        hts.review(runs[::-1], DEMAND).tables["settling"].set_index("date").loc["2020-05-25"].query("level == 'total'")
    )
    assert week["q95"].tolist() == [runs[0].totals()["q95"][1], runs[1].totals()["q95"][0]]
    assert week["actual"].tolist() == [DEMAND.values[:, 140:147].sum()] * 2


def test_new_data_alone_with_a_series_gained_and_one_lost():
    run = forecast_from(28, demand_of(np.full((2, 28), 9), hierarchy_of("site", ["Ash"], ["Elm"])), models="naive")
    new = demand_of([[9, 9, np.nan], [4, 4, 4]], hierarchy_of("site", ["ASH"], ["Oak"]), start="2020-02-03")
    review = hts.review(run, new)
    np.testing.assert_array_equal(review.summary()["actual"], [13, 13, np.nan, 9, 9, np.nan, 0, 0, 0])
    assert review.notes[0].startswith("Warning: the data have no rows") and "site=Elm" in review.notes[0]
    assert "site=Oak" in review.notes[1]


def test_what_cannot_be_reviewed_is_named():
    run, latest = forecast_from(136), forecast_from(150)
    assert "so it is left out" in hts.review([run, latest], DEMAND).notes[-1]
    for runs, demand, message in [
        (latest, DEMAND, "nothing to review"),
        ([run, run], DEMAND, "same origin"),
        (RELEASED / "runs/backtest", DEMAND, "not a forecast"),
        (run, demand_of(np.ones(200)), "no key 'region'"),
        (run, demand_of(np.ones(200), freq="week"), "by day"),
    ]:
        with pytest.raises(hts.InputError, match=message):
            hts.review(runs, demand)


def test_a_lost_feed_among_the_reviewed_dates_is_scored_with_a_warning():
    values = np.random.default_rng(0).poisson(80, (3, 150))
    values[0, 60:65] = values[1, -4:] = 0
    review = hts.review(forecast_from(136, demand_of(values), models="naive"), demand_of(values))
    assert review.tables["data_problems"]["site"].tolist() == ["s01"]
    assert review.notes[0].startswith("Warning: site=s01") and "scored as recorded" in review.notes[0]
    assert review.summary().query("site == 's01'")["actual"].iloc[-1] == 0


def test_by_the_hour_across_a_change_of_the_clocks_it_matches_a_backtest(tmp_path):
    hours = pd.date_range("2025-09-01", "2025-10-27 09:00", freq="h", tz="Europe/London")
    rows = pd.DataFrame({"date": hours, "calls": np.random.default_rng(0).poisson(20, len(hours))})
    demand, options = hts.read(rows, freq="hour", timezone="Europe/London"), {"horizon": 60, "paths": 20}
    run = hts.forecast(demand.part(slice(0, -60)), **options).save(tmp_path / "{origin}")
    review = hts.load(hts.review(run, demand).save(tmp_path / "review")).summary()
    errors = hts.backtest(demand, folds=1, save_errors=True, **options).errors.query(
        "model == 'ensemble' and method == 'mint'"
    )
    assert review["date"].tolist() == errors["date"].tolist() == hours[-60:].tolist()
    np.testing.assert_allclose(review[["mean", "actual"]], errors[["mean", "actual"]], rtol=1e-6)
