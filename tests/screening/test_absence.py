import numpy as np
import pandas as pd

import hts
from hts.screening.screen import screen
from tests.screening.extracts import extract


def test_whether_an_absent_day_is_zero_is_decided_from_the_window_alone():
    rows = extract({"Ash": np.where(np.arange(600) < 120, 0.7, 300)}, 600)
    demand = hts.read(rows[rows["calls"] > 0].drop(index=500))
    assert np.isnan(demand.values[:, :100]).any()
    early = screen(demand.part(slice(100)), np.zeros(100, bool))
    assert not early.findings
    assert not np.isnan(early.values).any()


def test_a_busy_services_absent_day_is_unknown_and_warned_of():
    demand = hts.read(extract({"Ash": 300}).drop(index=50))
    result = screen(demand, np.zeros(120, bool))
    assert [(each.problem, each.first) for each in result.findings] == [("no rows", demand.dates[50])]
    assert np.isnan(result.values[0, 50])
    told = hts.read(extract({"Ash": 300}).drop(index=50), disregard=pd.DataFrame({"date": demand.dates[[50]]}))
    assert not screen(told, np.zeros(120, bool)).findings


def test_absent_days_summed_into_weeks_are_judged_by_the_window_too():
    rows = extract({"Ash": np.where(np.arange(900) < 140, 0.7, 300)}, 900)
    rows = rows[rows["calls"] > 0].drop(index=500)
    told = pd.DataFrame({"date": [rows["date"].iloc[20]]})
    whole = hts.read(rows, freq="week", disregard=told)
    alone = hts.read(rows[pd.to_datetime(rows["date"]) < whole.dates[18]], freq="week", disregard=told)
    weeks = len(alone.dates)
    assert np.isnan(whole.values[:, :weeks]).sum() > 10
    early = screen(whole.part(slice(weeks)), np.zeros(weeks, bool)).values
    np.testing.assert_array_equal(early, alone.values)
    assert np.isnan(early).sum() == 1
    late = screen(whole.part(slice(40, None)), np.zeros(len(whole.dates) - 40, bool)).values
    assert np.isnan(late).sum() == 1
