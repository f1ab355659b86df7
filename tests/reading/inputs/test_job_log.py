import numpy as np
import pandas as pd
import pytest

import hts
from hts.errors import InputError
from hts.options.staffing import StaffingOptions
from hts.reading.inputs.job_times import read_job_times
from tests.calls import calls

DEMAND = calls(days=15)


@pytest.fixture
def log():
    """Jobs take 60 minutes, half as long again in the West, and a fifth less before 06:00."""
    rng, jobs = np.random.default_rng(0), 30_000
    began = pd.Timestamp("2025-01-01") + pd.to_timedelta(rng.integers(60 * 86400, size=jobs), unit="s")
    area = rng.choice(["East", "West"], jobs)
    minutes = 60 * np.where(area == "West", 1.5, 1) * np.where(began.hour < 6, 0.8, 1) * rng.gamma(6.25, 0.16, jobs)
    return pd.DataFrame({"date": began, "area": area, "took": minutes, "free": began + pd.to_timedelta(minutes, "min")})


def times_of(log, columns, before=None):
    return read_job_times(StaffingOptions(job_minutes=log, job_columns=columns), DEMAND, before)


@pytest.mark.parametrize("columns", ["took", "date,free"])
def test_the_true_times_are_found(log, columns):
    times = times_of(log, columns)
    np.testing.assert_allclose(times.minutes, np.outer([60, 60, 90, 90], np.repeat([0.8, 1], [6, 18])), rtol=0.04)
    np.testing.assert_allclose(times.spread, 0.4, atol=0.01)


def test_blank_negative_and_unclosed_jobs_are_set_aside_and_said(log):
    log.loc[:2, "took"] = [np.nan, -5, 40_000]
    times = times_of(log, "took")
    assert times.spread.max() < 0.42
    assert "2 rows are set aside: the job's time is blank" in times.notes[0]
    assert "never to have closed" in times.notes[1]


def test_jobs_after_the_origin_change_nothing(log):
    origin = pd.Timestamp("2025-02-01")
    changed = log.assign(took=log["took"].where(log["date"] < origin, 500))
    np.testing.assert_array_equal(times_of(log, "took", origin).minutes, times_of(changed, "took", origin).minutes)


def test_a_log_is_renamed_and_joined_as_its_demand_is(log):
    stations = log.rename(columns={"area": "station"}).replace({"station": {"East": "e1", "West": "old"}})
    lookup = pd.DataFrame({"station": ["e1", "w1"], "area": ["East", "West"]})
    reading = {"date": "date", "count_rows": True, "rename": "station:old=w1", "lookup": lookup}
    demand = hts.read(stations, structure="area", freq="hour", **reading)
    times = read_job_times(StaffingOptions(job_minutes=stations, job_columns="took"), demand)
    np.testing.assert_allclose(times.minutes[:, 12], [60, 90], rtol=0.04)


def test_an_end_before_the_start_is_refused(log):
    with pytest.raises(InputError, match=r"0 usable job times.*start before the end"):
        times_of(log, "free,date")
