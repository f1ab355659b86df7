"""A planner's file gives the same result whatever its key is called, even after one of the file's own fields."""

import numpy as np
import pandas as pd
import pytest

import hts
from hts.options.reading import DialectOptions
from hts.reading.inputs.sites import read_site_values
from hts.reading.inputs.weather import read_weather
from tests.calls import TWELVES, calls

QUICK = {"paths": 20, "jobs": 1, "models": "naive"}
ROWS = calls(days=35).to_frame().query("level == 'area'")[["area", "date", "actual"]]
AREAS = ["West", "East"]
PLAN = {"horizon": 24, **QUICK}
FILES = {
    "scenario": (
        {"scenario": "surge", "date": "2025-03-17", "end": "2025-03-18", "percent": [50, 10]},
        lambda days, file: hts.forecast(days, horizon=3, scenario=file, **QUICK).scenarios["mean"],
    ),
    "overrides": (
        {"date": "2025-03-17", "value": [50, 100]},
        lambda days, file: hts.forecast(days, horizon=3, overrides=file, **QUICK).summary()["mean"],
    ),
    "baseline": (
        {"origin": "2025-03-15", "date": "2025-03-16", "mean": [30, 200]},
        lambda days, file: hts.backtest(days, horizon=1, folds=1, baseline=file, **QUICK).scores["value"],
    ),
    "covariates": (
        {"date": "2025-03-17", "events": [1, 2]},
        lambda days, file: read_site_values(file, "covariates", days.hierarchy, DialectOptions()).values,
    ),
    "weather": (
        {"date": "2025-03-17", "tmean": [9, 12], "tmin": [1, 2]},
        lambda days, file: read_weather(file, None, days.hierarchy, DialectOptions()).observed,
    ),
}


def demand(key, **reading):
    return hts.read(ROWS.rename(columns={"area": key}), structure=key, value="actual", **reading)


def headed(key, fields):
    return pd.DataFrame({key + "_" * (key in fields): AREAS, **fields})


@pytest.mark.parametrize("kind", FILES)
def test_a_key_may_have_the_name_of_any_field(kind):
    fields, result = FILES[kind]
    expected = result(demand("area"), headed("area", fields))
    for key in [*fields.keys() - {"date"}, "note"]:
        np.testing.assert_array_equal(result(demand(key), headed(key, fields)), expected, key)


def test_a_field_is_not_taken_for_the_key_of_its_name():
    fields, result = FILES["scenario"]
    for_all = pd.DataFrame(fields).head(1)
    np.testing.assert_array_equal(result(demand("percent"), for_all), result(demand("area"), for_all))


def test_a_key_is_not_taken_for_a_field_that_the_file_lacks():
    spans = pd.DataFrame({"End_": ["West"], "date": "2025-03-03"})
    assert np.argwhere(np.isnan(demand("end", disregard=spans).values)).tolist() == [[1, 21]]


@pytest.mark.parametrize("key", ["hour", "minutes"])
def test_job_times(key):
    fields = {"hour": "", "minutes": [30, 90]}
    found, expected = (
        hts.crews(demand(name, freq="hour"), job_minutes=headed(name, fields), **PLAN).crews["busy"]
        for name in (key, "area")
    )
    np.testing.assert_array_equal(found, expected)


def test_priorities():
    file = headed("wait_minutes", {"wait_minutes": [0, 30]})
    plan = hts.crews(demand("wait_minutes", freq="hour"), job_minutes=60, priorities=file, **PLAN)
    targets = {each["label"]: each["wait_minutes"] for each in plan.record["crews"]["priorities"]}
    assert targets == {"West": 0, "East": 30}


@pytest.mark.parametrize(
    ("key", "pool"), [("shift", "shift"), ("shift", "total"), ("Shift", "Shift"), ("hours", "hours")]
)
def test_a_plans_own_shifts_serve_as_its_roster(key, pool, tmp_path):
    hours, options = demand(key, freq="hour"), {"job_minutes": 60, "pool": pool, **PLAN}
    plan = hts.crews(hours, shifts=TWELVES, **options)
    judged = hts.crews(hours, roster=plan.save(tmp_path / "plan") / "shifts.csv", **options)
    np.testing.assert_array_equal(judged.crews["rostered"], plan.crews["rostered"])
    assert set(judged.tables["shifts"]["shift"]) == {"day", "night"}
    assert not any("not used" in note for note in judged.notes)


def test_a_roster_with_no_names_for_its_shifts():
    roster = {"date": "2025-03-17", "start": "00:00", "hours": 24, "crews": [3, 14]}
    options = {"job_minutes": 60, **PLAN}
    judged = hts.crews(demand("shift", freq="hour"), pool="shift", roster=headed("shift", roster), **options)
    assert judged.pools.set_index("shift")["rostered_hours"].to_dict() == {"East": 14 * 24, "West": 3 * 24}
    with pytest.raises(hts.InputError, match="no column 'crews_'"):
        hts.crews(demand("crews", freq="hour"), pool="crews", roster=pd.DataFrame(roster), **options)
