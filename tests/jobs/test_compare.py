from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hts
from tests.hours import hours_of, steady_hours
from tests.panels import demand_of, hierarchy_of

RELEASED = Path(__file__).parents[1] / "released/789d538"


def steady(structure, levels, periods=28, horizon=10):
    hierarchy = hierarchy_of(structure, *levels)
    demand = demand_of(np.repeat([[size] for size in levels.values()], periods, axis=1), hierarchy)
    return hts.forecast(demand, models="naive", horizon=horizon, paths=10)


def test_a_released_run_is_compared_with_a_new_one_largest_change_first(run_hts, tmp_path):
    demand = hts.read(RELEASED / "made_up_calls.csv", structure="region/site", until="2024-05-22")
    after = hts.forecast(demand, models="glm", horizon=7, paths=50)
    status, _, err = run_hts("compare", RELEASED / "runs/forecast", after.save(tmp_path / "b"), "--out", tmp_path / "c")
    assert status == 0, err
    result, keys = hts.load(tmp_path / "c"), ["level", "region", "site", "date"]
    changes = result.summary()
    assert list(changes) == [*keys, "before", "after", "change"]
    assert changes["change"].abs().is_monotonic_decreasing
    means = pd.merge(hts.load(RELEASED / "runs/forecast").summary(), after.summary(), on=keys).merge(changes, on=keys)
    assert len(means) == len(changes) == 6 * 4
    np.testing.assert_allclose(means["change"], means["mean_y"] - means["mean_x"], atol=1e-9)
    differed = result.differences.set_index("name")
    assert differed.loc["holidays"].tolist() == ["settings", "GB-WLS", ""]
    assert differed.loc["end"].tolist() == ["data", "2024-05-19", "2024-05-22"]
    assert "structure" not in differed.index


def test_series_that_come_and_go_still_add_up_and_a_revision_is_named():
    result = hts.compare(steady("site", {("Ash",): 5, ("Elm",): 2}), steady("site", {("Ash",): 5, ("Oak",): 9}, 35))
    assert dict(result.by_series[["site", "change"]].to_numpy()) == {"Oak": 27, "(all)": 21, "Elm": -6, "Ash": 0}
    assert "revised history, over 28 days" in result.differences["name"].tolist()
    assert len(result.notes) == 2


def test_different_structures_are_compared_at_the_levels_that_they_share():
    result = hts.compare(
        steady("site*kind", {("Ash", "a"): 5, ("Ash", "b"): 2}), steady("kind", {("a",): 6, ("b",): 2})
    )
    assert dict(result.by_series[["kind", "change"]].to_numpy()) == {"(all)": 10, "a": 10, "b": 0}


def test_forecasts_with_no_shared_date_are_refused():
    with pytest.raises(hts.InputError, match="share no date"):
        hts.compare(steady("site", {("Ash",): 5}), steady("site", {("Ash",): 5}, 60))


def test_differences_load_as_text_even_if_all_of_them_are_dates(tmp_path):
    before, after = (steady("site", {("a",): 3, ("b",): 5}, periods) for periods in (28, 29))
    result = hts.compare(before, after)
    loaded = hts.load(result.save(tmp_path / "changes")).differences
    assert loaded["before"].tolist() == [before.record["data"]["end"]]
    assert loaded["after"].tolist() == [after.record["data"]["end"]]


def test_a_day_with_an_unknown_hour_is_not_revised_by_the_data_that_follow():
    values = steady_hours(days=42).values
    values[:, 24 * 20 + 14], values[:, 24 * 28 :] = float("nan"), values[:, 24 * 28 :][:, ::-1]
    runs = (
        hts.forecast(hours_of(values[:, : 24 * days]), horizon="21d", models="naive", paths=10) for days in (28, 42)
    )
    assert not hts.compare(*runs).differences["name"].str.contains("revised").any()
