import numpy as np
import pandas as pd
import pytest

import hts
from hts.data.calendar import Calendar
from hts.data.context import Context
from hts.engine.cleaning import clean_whole
from tests.screening.extracts import warnings


def hourly_log():
    hours = pd.date_range("2024-01-01", "2024-04-20 13:00", freq="h")
    counts = np.random.default_rng(0).poisson([[30], [20]], (2, len(hours)))
    return pd.DataFrame({"hour": hours, "Ash": counts[0], "Birch": counts[1]}).melt("hour", var_name="site")


def log_with_a_gap(first, last):
    rows = hourly_log()
    return hts.read(rows[(rows["site"] != "Ash") | ~rows["hour"].between(first, last)], structure="site", freq="hour")


@pytest.mark.parametrize("first", ["2024-04-20 08:00", "2024-04-17 15:00"])
def test_a_feed_that_is_down_at_the_origin_does_not_lower_the_next_hours(first):
    result = hts.forecast(log_with_a_gap(first, "2024-04-21"), horizon=6, paths=400)
    assert result.summary().query("site == 'Ash'")["mean"].mean() == pytest.approx(30, rel=0.05)
    (warning,) = warnings(result)
    assert "site=Ash" in warning


@pytest.mark.parametrize("as_recorded", [False, True])
@pytest.mark.parametrize(
    ("problem", "times"),
    [("impossible value", [20, 1]), ("loaded twice", [2] * 60), ("incomplete", [0.3, 0.2, 0.1, 0.05])],
)
def test_an_accident_in_the_last_hours_is_named_once_by_its_hours(problem, times, as_recorded):
    rows = hourly_log()
    last = rows.index[rows["site"] == "Ash"][-len(times) :]
    rows.loc[last[0] - 4 : last[0] - 1, "value"] = 31  # Ordinary hours, so that the edge is plain.
    rows.loc[last, "value"] = (rows.loc[last, "value"] * times).round()
    demand = hts.read(rows, structure="site", freq="hour")
    (finding,) = clean_whole(demand, Context(Calendar(), as_recorded=as_recorded)).findings
    assert (finding.problem, finding.series, finding.first) == (problem, 1, demand.dates[-len(times)])


def test_hours_whose_rows_are_loaded_twice_are_mended_once():
    rows = hourly_log()
    once, twice = (
        clean_whole(hts.read(each, structure="site", freq="hour"), Context(Calendar()))
        for each in (rows, pd.concat([rows, rows[rows["hour"] >= "2024-04-15"]]))
    )
    assert [each.problem for each in twice.findings] == ["loaded twice"]
    np.testing.assert_array_equal(twice.demand.values, once.demand.values)
