from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from tests.calls import QUICK, TWELVES, calls
from tests.panels import service
from tests.staffing.queues import erlang_crews


@pytest.fixture(scope="module")
def demand():
    return calls()


@pytest.fixture(scope="module")
def plan(demand):
    return hts.crews(demand, job_minutes=75, pool="area", shifts=TWELVES, horizon="7d", **QUICK)


def test_steady_calls_need_erlangs_crews():
    hours = pd.date_range("2024-02-01", periods=24 * 200, freq="h")
    steady = hts.read(
        pd.DataFrame({"date": hours, "calls": np.random.default_rng(0).poisson(3.8, len(hours))}), freq="hour"
    )
    crews = hts.crews(steady, job_minutes=75, job_spread=1, horizon="4d", jobs=1).crews
    assert (crews["needed"] == erlang_crews(3.8, 1.25)).mean() > 0.9


def test_the_tables_have_their_columns_and_agree(plan, demand):
    crews, shifts = plan.crews, plan.shifts
    figures = ["mean", "busy", "needed", "on_time", "utilisation", "rostered", "available"]
    assert list(crews) == ["level", "area", "date", *figures]
    assert list(shifts) == ["level", "area", "date", "shift", "start", "hours", "crews"]
    forecast = hts.forecast(demand, horizon="7d", **QUICK).summary()
    pd.testing.assert_frame_equal(plan.summary(), forecast)
    np.testing.assert_allclose(crews["mean"], forecast[forecast["level"] == "area"]["mean"], atol=1e-5)
    assert crews["busy"].sum() == pytest.approx(1.25 * crews["mean"].sum(), rel=0.02)
    assert (crews["on_time"] >= 0.9).all()

    assert (shifts["date"].iloc[0], shifts["shift"].iloc[0]) == (pd.Timestamp("2025-03-16"), "night")
    for row in shifts.itertuples():
        begin = row.date + pd.Timedelta(f"{row.start}:00")
        during = crews[(crews["area"] == row.area) & crews["date"].between(begin, begin + pd.Timedelta(hours=11))]
        assert set(during["rostered"]) == {row.crews} == {during["needed"].max()}


def test_a_stored_plan_loads_and_serves_as_a_roster(plan, demand, tmp_path):
    stored = hts.load(plan.save(tmp_path / "plan"))
    assert isinstance(stored, hts.Crews)
    assert list(stored.shifts["start"][:2]) == ["19:00", "07:00"]
    judged = hts.crews(demand, job_minutes=75, pool="area", roster=tmp_path / "plan/shifts.csv", horizon="7d", **QUICK)
    pd.testing.assert_frame_equal(judged.crews, plan.crews)
    assert judged.shortfalls.empty


def test_a_thin_shift_is_found_with_the_waits_that_follow(plan, demand):
    roster = plan.shifts.copy()
    roster.loc[3, "crews"] = 12
    judged = hts.crews(demand, job_minutes=75, pool="area", roster=roster, horizon="7d", **QUICK)
    short = judged.shortfalls
    assert set(short["area"]) == {"East"}
    assert short["date"].between("2025-03-18 07:00", "2025-03-18 18:00").all()
    assert (short["short"] == short["needed"] - 12).all()
    assert short["on_time"].min() < 0.2 and short["wait_minutes"].max() > 30


def test_an_allowance_is_rostered_on_top_and_a_weekly_pattern_repeats(demand):
    options = {"shifts": TWELVES, "allowance": 0.2, "repeat_weekly": True, "horizon": "14d"}
    plan = hts.crews(demand, job_minutes=75, **options, **QUICK)
    assert (0.8 * plan.crews["rostered"] >= plan.crews["needed"] - 1e-9).all()
    assert (plan.shifts.groupby([plan.shifts["date"].dt.weekday, "start"], observed=True)["crews"].nunique() == 1).all()


def test_urgent_jobs_go_first_and_each_priority_meets_its_own_target(demand):
    order = pd.DataFrame({"priority": ["red", "green"], "wait_minutes": [5, 40], "service_level": [0.95, 0.8]})
    ordered = hts.crews(demand, job_minutes=75, priorities=order, horizon="3d", **QUICK)
    alike = hts.crews(demand, job_minutes=75, wait_minutes=5, service_level=0.95, horizon="3d", **QUICK)
    waits = ordered.tables["waits"].groupby("priority", observed=True)
    assert (waits["on_time"].min() >= [0.95, 0.8]).all()
    assert waits["wait_minutes"].mean()["red"] < waits["wait_minutes"].mean()["green"]
    assert ordered.crews["needed"].sum() < alike.crews["needed"].sum()


def test_a_scenario_changes_the_crews_of_its_own_pool_alone(plan, demand, tmp_path):
    surge = pd.DataFrame({"scenario": ["surge"], "area": "East", "date": None, "percent": 30})
    found = hts.crews(demand, job_minutes=75, pool="area", shifts=TWELVES, horizon="7d", scenario=surge, **QUICK)
    pd.testing.assert_frame_equal(found.crews, plan.crews)
    pools = hts.load(found.save(tmp_path / "plan")).tables["scenario_pools"]
    east, west = pools["needed_hours"] / plan.pools["needed_hours"]
    assert 1.2 < east < 1.3 and west == 1
    assert pools["usual_on_time"][0] < 0.9 < pools["on_time"][0]
    assert "What if" in (tmp_path / "plan/report.html").read_text(encoding="utf-8")


def test_the_jobs_of_the_last_hours_are_carried_in_unless_they_are_suspect(demand):
    def busy(last):
        values = demand.values.copy()
        values[0, -1] = last
        return hts.crews(replace(demand, values=values), job_minutes=75, horizon=3, **QUICK).crews["busy"][0]

    assert busy(12) - busy(2) == pytest.approx(10 * 0.62, abs=1)
    assert busy(9999) < busy(12)


def test_job_times_by_key_weigh_by_each_series_jobs(demand):
    times = pd.DataFrame({"priority": ["red", "green"], "minutes": [120, 30]})
    crews = hts.crews(demand, job_minutes=times, horizon="7d", **QUICK).crews
    assert crews["busy"].sum() / crews["mean"].sum() == pytest.approx(0.25 * 2 + 0.75 * 0.5, rel=0.05)


@pytest.mark.parametrize(("end", "hours"), [("2025-03-28 23:00", 71), ("2025-10-24 23:00", 73)])
def test_a_night_shift_covers_the_change_of_the_clocks(end, hours, tmp_path):
    plan = hts.crews(calls(end=end, timezone="Europe/London"), job_minutes=60, shifts=TWELVES, horizon="3d", **QUICK)
    assert len(plan.crews) == plan.tables["crew_hours"]["periods"].sum() == hours
    assert (plan.crews["rostered"] >= plan.crews["needed"]).all()
    assert list(hts.load(plan.save(tmp_path / "plan")).crews["date"]) == list(plan.crews["date"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"job_minutes": None}, "need --job-minutes"),
        ({"job_minutes": 0}, "minutes above zero"),
        ({"job_minutes": pd.DataFrame({"area": ["East"], "minutes": 60})}, "no rows for area=West"),
        ({"pool": "aera"}, "Unknown --pool level 'aera'. Did you mean 'area'"),
        ({"service_level": 1}, "unreachable"),
        ({"shifts": TWELVES[:1]}, "covers 00:00 on Monday 2025-03-17"),
        ({"repeat_weekly": True}, "needs --shifts"),
        ({"allowance": 0.1}, "needs --shifts or --roster"),
        ({"pool": "priority", "priorities": pd.DataFrame({"priority": ["red", "green"]})}, "nothing to order"),
    ],
)
def test_faults_are_named(demand, options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.crews(demand, **{"job_minutes": 75, "horizon": 24} | QUICK | options)


def test_days_are_refused():
    with pytest.raises(hts.InputError, match="by the hour, but these data are by day"):
        hts.crews(service(), job_minutes=75)
