"""Accidents in made-up extracts, as a planner meets them: through a file's rows and a forecast."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hts
from benchmarks.accidents import KINDS
from hts.data.holidays import public_holidays
from hts.screening.screen import screen
from tests.panels import column_of, demand_of
from tests.screening.extracts import extract, found, screened, warnings


def forecast(rows, structure="site", **options):
    return hts.forecast(hts.read(rows, structure=structure), horizon=options.pop("horizon", 7), **options)


def means(result):
    return column_of(result).mean(axis=1)


def test_a_late_feed():
    rows = extract(dict.fromkeys(("Ash", "Birch", "Cedar", "Dale", "Elm", "Fir"), 200), 90)
    result = forecast(rows.query("site != 'Ash' or date <= '2025-06-18'"))
    assert means(result)[:2] == pytest.approx([1200, 200], rel=0.03)
    (warning,) = warnings(result)
    assert all(words in warning for words in ("site=Ash", "2025-06-18", "treated as unknown", "--as-recorded"))
    problems = result.tables["data_problems"]
    assert list(problems) == ["problem", "level", "site", "date", "end", "recorded", "expected", "action", "effect"]
    assert problems.iloc[0].tolist()[:6] == ["silence", "site", "Ash", *pd.to_datetime(["2025-06-19", "2025-06-29"]), 0]
    assert problems["expected"].item() == pytest.approx(2200, rel=0.05)


def test_as_recorded_warns_and_mends_nothing():
    rows = extract({"Ash": 200, "Birch": 200}, 90).query("site != 'Ash' or date <= '2025-06-18'")
    result = forecast(rows, as_recorded=True, models="persistence")
    assert means(result)[1] < 20
    assert "used as recorded" in warnings(result)[0]


def test_a_renamed_site_keeps_its_history():
    rows = extract({"Ash": 900, "Birch": 900, "Cedar": 900}, 24, "MS")
    rows.loc[(rows["site"] == "Cedar") & (rows["date"] >= "2025-05"), "site"] = "Cedar Park"
    result = forecast(rows, horizon=3)
    assert means(result) == pytest.approx([2700, 900, 900, 0, 900], rel=0.04)
    (warning,) = warnings(result)
    assert "--rename 'site:Cedar=Cedar Park'" in warning
    assert not warnings(hts.forecast(hts.read(rows, structure="site", rename="site:Cedar=Cedar Park"), horizon=3))


def test_one_bad_value():
    rows = extract({"Ash": 20, "Birch": 30})
    rows.loc[(rows["site"] == "Birch") & (rows["date"] == "2025-05-10"), "calls"] = 9999
    result = forecast(rows)
    assert means(result)[1:] == pytest.approx([20, 30], rel=0.06)
    assert [column_of(result, name)[2].mean() for name in ("q05", "q95")] == pytest.approx([21, 39], abs=2.5)
    assert all(words in warnings(result)[0] for words in ("site=Birch", "2025-05-10", "9,999"))


def test_a_week_loaded_twice():
    rows = extract({"Ash": 200, "Birch": 100})
    result = forecast(pd.concat([rows, rows.query("date >= '2025-06-23'")]))
    pd.testing.assert_frame_equal(result.summary(), forecast(rows).summary())
    assert "from 2025-06-23 to 2025-06-29" in warnings(result)[0]


def test_a_reporting_lag():
    rows = extract({"Ash": 40})
    rows.loc[rows.index[-5:], "calls"] = [9, 4, 2, 1, 0]
    result = forecast(rows, None)
    assert means(result)[0] == pytest.approx(40, rel=0.04)
    (warning,) = warnings(result)
    assert all(words in warning for words in ("5 days", "from 2025-06-25 to 2025-06-29", "--until 2025-06-24"))


def test_a_service_with_no_rows_on_holidays_is_shut_on_them():
    rows = extract({"Ash": 160}, 1090, end="2025-12-19")
    holidays = public_holidays("GB-ENG", 2022, 2025).index
    result = forecast(
        rows[(rows["date"].dt.dayofweek < 5) & ~rows["date"].isin(holidays)], None, horizon=14, holidays="GB-ENG"
    )
    mean = result.summary().set_index("date")["mean"]
    assert mean["2025-12-25"] == mean["2025-12-27"] == 0
    assert mean["2025-12-22"] == pytest.approx(160, rel=0.04)
    assert not warnings(result)


@settings(max_examples=60)
@given(st.sampled_from(KINDS), st.integers(0, 2**32))
def test_any_accident_is_found_and_the_rest_is_left_alone(kind, seed):
    rng = np.random.default_rng(seed)
    rates = np.outer(
        rng.uniform(80, 900, 4), np.resize([1.2, 1, 1, 1, 1.1, 0.8, 0.7], 500) * rng.gamma(900, 1 / 900, 500)
    )
    clean = demand_of(rng.poisson(rates))
    assert not screen(clean, np.zeros(500, bool)).findings
    accident = kind(clean, rng)
    result = screen(accident.demand, np.zeros(500, bool))
    assert len(result.findings) == 1
    if len(result.values) == 4:
        np.testing.assert_array_equal(result.values[~accident.touched], clean.values[~accident.touched])
        # What is left of the accident is less than a day's demand, as at the very start of a slow lag.
        left = result.values - clean.values
        left = left.sum(axis=1) if result.findings[0].action.startswith("spread") else left
        assert np.nansum(np.abs(left)) < 0.7 * rates[accident.touched].sum(axis=0).mean()
    else:
        np.testing.assert_array_equal(result.values.sum(axis=0), clean.values.sum(axis=0))


def test_what_is_real_is_left_alone():
    rng, time = np.random.default_rng(1), np.arange(1100)
    new_year = 1 + 1.5 * (time % 365 == 360)
    storm = 1 + 3 * (time == 500) + 0.8 * (time == 501)
    heatwave = 1 + 0.9 * np.exp(-(((time - 560) / 3) ** 2))
    pandemic = 1 - 0.55 * np.clip((time - 800) / 14, 0, 1) * np.exp(-np.maximum(time - 830, 0) / 90)
    moved = 150 * (time >= 1000)
    sizes = np.array([400 - moved, 300 + moved, 80 + 0 * time, 0.02 + 0 * time])
    values = rng.poisson(sizes * new_year * storm * heatwave * pandemic)
    for origin in [*range(499, 504), *range(556, 570), *range(724, 728), *range(800, 835), *range(999, 1025), 1100]:
        assert not found(screened(values[:, :origin])), origin


def test_nothing_after_the_origin_is_seen():
    rows = extract({"Ash": 200, "Birch": 100})
    spoilt = rows.assign(calls=rows["calls"] * np.where(rows["date"] > "2025-06-22", 2, 1))
    clean, twice = (
        hts.backtest(hts.read(each, structure="site"), horizon=7, folds=1, paths=50, save_errors=True)
        for each in (rows, spoilt)
    )
    np.testing.assert_array_equal(clean.errors["mean"], twice.errors["mean"])
    assert twice.tables["data_problems"]["action"].tolist() == ["scored as recorded"]
