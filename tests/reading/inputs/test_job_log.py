import pickle

import numpy as np
import pandas as pd
import pytest

import hts
from hts.errors import InputError
from hts.options.staffing import StaffingOptions
from hts.reading.inputs.job_times import read_job_times
from tests.calls import calls

DEMAND = calls(days=60)


@pytest.fixture
def log():
    """Jobs take 60 minutes, half as long again in the West, and a fifth less before 06:00."""
    rng, jobs = np.random.default_rng(0), 30_000
    began = DEMAND.dates[0] + pd.to_timedelta(rng.integers(60 * 86400, size=jobs), unit="s")
    area = rng.choice(["East", "West"], jobs)
    minutes = 60 * np.where(area == "West", 1.5, 1) * np.where(began.hour < 6, 0.8, 1) * rng.gamma(6.25, 0.16, jobs)
    return pd.DataFrame({"date": began, "area": area, "took": minutes, "free": began + pd.to_timedelta(minutes, "min")})


def times_of(log, columns, demand=DEMAND, hours=None):
    return read_job_times(StaffingOptions(job_minutes=log, job_columns=columns), demand)(
        range(len(demand.dates))[:hours]
    )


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
    origin = DEMAND.dates[700]
    changed = log.assign(took=log["took"].where(log["date"] < origin, 500))
    np.testing.assert_array_equal(*(times_of(each, "took", hours=700).minutes for each in (log, changed)))


def test_a_log_is_renamed_and_joined_as_its_demand_is(log):
    stations = log.rename(columns={"area": "station"}).replace({"station": {"East": "e1", "West": "old"}})
    lookup = pd.DataFrame({"station": ["e1", "w1"], "area": ["East", "West"]})
    reading = {"date": "date", "count_rows": True, "rename": "station:old=w1", "lookup": lookup}
    demand = hts.read(stations, structure="area", freq="hour", **reading)
    times = times_of(stations, "took", demand)
    np.testing.assert_allclose(times.minutes[:, 12], [60, 90], rtol=0.04)


def test_an_end_before_the_start_is_refused(log):
    with pytest.raises(InputError, match=r"0 usable job times.*start before the end"):
        times_of(log, "free,date")


@pytest.fixture
def stepped():
    """Jobs take 40 minutes up to 2 March and 120 from then on, and twice that in the West."""
    came = pd.date_range("2025-02-03", "2025-03-09 23:59", freq="17min")
    area = np.resize(["East", "West"], len(came))
    took = np.where(came < "2025-03-03", 40, 120) * np.where(area == "West", 2, 1)
    return pd.DataFrame({"date": came, "area": area, "took": took, "free": came + pd.to_timedelta(took, "min")})


LOG = {"date": "date", "count_rows": True, "freq": "hour"}
QUICK = {"horizon": 24, "paths": 20, "models": "naive"}


@pytest.mark.parametrize("columns", ["took", "date,free"])
@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize(
    ("cut", "minutes"),
    [
        ({"until": "2025-03-02", "where": "area=East"}, 40),
        ({"until": "2025-03-02", "exclude": "area=East", "timezone": "Asia/Tokyo"}, 80),
        ({"since": "2025-03-03", "where": "area=Orient", "rename": "area:East=Orient"}, 120),
    ],
)
def test_a_log_is_cut_as_its_demand_is(stepped, columns, own, cut, minutes):
    demand = hts.read(stepped, **LOG, **cut)
    np.testing.assert_allclose(times_of(None if own else stepped, columns, demand).minutes, minutes)


def test_a_filter_that_a_log_cannot_meet_leaves_the_others_in_force(stepped):
    rows = stepped.assign(kind=np.resize(list("abc"), len(stepped)))
    demand = hts.read(rows, **LOG, where="kind=a", exclude="area=West", until="2025-03-02")
    for log in (stepped, stepped.query("area == 'East'"), stepped.assign(date=stepped["date"].dt.date)):
        times = times_of(log, "took", demand)
        np.testing.assert_allclose(times.minutes, 40)
        assert "no column kind, so it is taken as already cut by --where" in times.notes[0]


def test_the_log_is_whatever_the_demand_was_read_from(stepped, tmp_path):
    files = [tmp_path / "first.csv", tmp_path / "second.csv"]
    stepped[:1000].to_csv(files[0], index=False)
    stepped[1000:].to_csv(files[1], index=False)
    named = hts.crews(demand := hts.read(stepped, **LOG), job_minutes=stepped, job_columns="took", **QUICK)
    for each in (demand, hts.read(files, **LOG)):
        pd.testing.assert_frame_equal(hts.crews(each, job_columns="took", **QUICK).crews, named.crews)
    assert len(pickle.dumps(demand)) < len(pickle.dumps(stepped)) / 2


def test_each_origin_of_a_backtest_plans_as_crews_would_have(stepped):
    replay = hts.backtest(hts.read(stepped, **LOG), job_columns="took", folds=2, step="7d", **QUICK).tables["replay"]
    for origin, rows in replay.groupby("origin"):
        plan = hts.crews(hts.read(stepped, **LOG, until=str(origin.date())), job_columns="took", **QUICK)
        assert rows["needed"].tolist() == plan.crews["needed"].tolist()


def test_ages_are_banded_as_the_demand_s_were(log):
    log = log.assign(age=np.where(log["area"] == "West", 80, 30) + log.index % 9)
    demand = hts.read(log, structure="age", date="date", count_rows=True, freq="hour")
    times = times_of(log, "took", demand)
    assert demand.hierarchy.bottom_keys["age"].tolist() == ["18-74", "75+"]
    np.testing.assert_allclose(times.minutes[:, 12], [60, 90], rtol=0.04)
