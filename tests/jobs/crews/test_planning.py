"""Overall targets, budgets and weekly patterns, from the demand to the tables."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from tests.calls import QUICK, TWELVES, calls

OPTIONS = {"job_minutes": 75, "pool": "area", "horizon": "7d", **QUICK}


@pytest.fixture(scope="module")
def demand():
    return calls()


@pytest.fixture(scope="module")
def overall(demand):
    return hts.crews(demand, shifts=TWELVES, target="overall", **OPTIONS)


def test_an_overall_target_is_just_met_with_fewer_hours_and_names_its_worst_hour(overall, demand):
    each_hour = hts.crews(demand, shifts=TWELVES, **OPTIONS)
    assert overall.pools["on_time"].between(0.9, 0.915).all()
    assert (overall.pools["rostered_hours"] < 0.95 * each_hour.pools["rostered_hours"]).all()
    assert (overall.crews["rostered"] >= overall.crews["needed"]).all()
    assert (overall.crews["needed"] > overall.crews["busy"]).all()
    worst = overall.crews.loc[overall.crews["on_time"].idxmin()]
    assert f"worst hour is {worst['date']:%H:%M on %A %Y-%m-%d} in area={worst['area']}" in " ".join(overall.notes)


def test_an_overall_plan_passes_as_a_roster_and_a_thinner_one_does_not(overall, demand):
    same, thin = (
        hts.crews(
            demand, roster=overall.shifts.assign(crews=overall.shifts["crews"] - less), target="overall", **OPTIONS
        )
        for less in (0, 1)
    )
    np.testing.assert_array_equal(same.crews["on_time"], overall.crews["on_time"])
    assert same.shortfalls.empty and (thin.pools["hours_short"] > 0).all()


def test_a_floor_lifts_the_worst_hour(overall, demand):
    floored = hts.crews(demand, shifts=TWELVES, target="overall", floor=0.8, **OPTIONS)
    assert overall.crews["on_time"].min() < 0.75 < 0.8 <= floored.crews["on_time"].min()
    assert floored.pools["rostered_hours"].sum() >= overall.pools["rostered_hours"].sum()


def test_each_priority_keeps_its_own_overall_target(demand):
    order = pd.DataFrame({"priority": ["red", "green"], "wait_minutes": [5, 40], "service_level": [0.95, 0.8]})
    waits = hts.crews(demand, priorities=order, target="overall", **OPTIONS).tables["waits"]
    sums = waits.assign(on_time=waits["on_time"] * waits["mean"]).groupby(["area", "priority"], observed=True)
    spare = (sums["on_time"].sum() / sums["mean"].sum()).unstack() - [0.95, 0.8]
    assert spare.min(axis=1).between(-1e-4, 0.01).all()


@pytest.mark.parametrize(
    "options", [{}, {"shifts": TWELVES, "repeat_weekly": True, "allowance": 0.1, "horizon": "10d"}]
)
def test_a_budget_is_used_and_says_what_more_would_buy(demand, options):
    plan, larger = (hts.crews(demand, crew_hours=hours, **OPTIONS | options) for hours in (3600, 3700))
    weeks = len(plan.crews) / 2 / 168
    used = [plan.crews["rostered" if options else "needed"].sum() / weeks]
    used += [plan.rota["hours"] @ plan.rota["crews"]] if options else []
    assert 0.98 * 3600 <= max(used) <= 3600
    more = plan.tables["next_hours"]
    gained = (larger.pools["on_time"] - plan.pools["on_time"]) @ plan.pools["mean"] / weeks
    assert 85 <= more["crew_hours"].sum() <= 100.01
    assert more["jobs_on_time"].sum() == pytest.approx(gained, rel=0.3)


def test_a_budget_beats_the_hourly_target_for_the_same_hours(demand):
    each_hour = hts.crews(demand, **OPTIONS).pools
    budget = hts.crews(demand, crew_hours=each_hour["needed_hours"].sum(), **OPTIONS).pools
    assert budget["on_time"] @ budget["mean"] > each_hour["on_time"] @ each_hour["mean"]


def test_a_budget_that_is_too_small_names_the_least_that_will_do(demand):
    options = OPTIONS | {"shifts": TWELVES}
    with pytest.raises(hts.InputError, match="too few") as raised:
        hts.crews(demand, crew_hours=500, **options)
    least = int(re.search(r"at least (\d+)", str(raised.value))[1])
    surge = pd.DataFrame({"scenario": ["surge"], "date": None, "percent": 30})
    plan = hts.crews(demand, crew_hours=least, scenario=surge, **options)
    assert plan.crews["rostered"].sum() == least and "'surge' cannot be served" in " ".join(plan.notes)
    with pytest.raises(hts.InputError, match=f"at least {least}"):
        hts.crews(demand, crew_hours=least - 1, **options)


@pytest.mark.parametrize("end", ["2025-03-23 23:00", "2025-10-19 23:00"])
def test_a_rota_reads_back_with_the_same_crews_across_a_change_of_the_clocks(end, tmp_path):
    demand, options = calls(end=end, timezone="Europe/London"), OPTIONS | {"horizon": "10d"}
    shifts = pd.DataFrame({"shift": ["day", "night", "late"], "start": ["07:00", "19:00", "13:30"], "hours": 12})
    plan = hts.crews(demand, shifts=shifts, repeat_weekly=True, **options)
    assert list(plan.rota) == ["level", "area", "weekday", "shift", "start", "hours", "crews"]
    assert len(plan.crews) != 2 * 240 and plan.rota["weekday"][0] == "Mon"
    judged = hts.crews(demand, roster=plan.save(tmp_path / "plan") / "rota.csv", **options)
    pd.testing.assert_frame_equal(judged.crews[["date", "rostered"]], plan.crews[["date", "rostered"]])
    assert judged.shortfalls.empty


@pytest.mark.parametrize("target", ["each-hour", "overall"])
def test_a_holiday_drives_the_pattern_unless_it_is_kept_apart(target):
    party = pd.DataFrame({"date": ["2024-12-31 21:00"], "end": "2025-01-01 03:00", "percent": 150})
    options = OPTIONS | {"shifts": TWELVES, "repeat_weekly": True, "overrides": party, "holidays": "GB-WLS"}
    options |= {"horizon": "21d", "pool": "total", "target": target, "paths": 60}
    demand = calls(end="2024-12-29 23:00")
    plain, apart = (hts.crews(demand, holidays_apart=each, **options) for each in (False, True))
    nights = [each.rota.query("shift == 'night'").set_index("weekday")["crews"] for each in (plain, apart)]
    assert nights[0]["Tue"] > 1.25 * nights[0]["Thu"] and nights[1]["Tue"] < 1.15 * nights[1]["Thu"]
    assert re.search(r"a few dates drive.*2024-12-31.*Add --holidays-apart", plain.notes[0] + plain.notes[1])
    assert "a few dates" not in " ".join(apart.notes)
    extra = apart.shifts.query("extra > 0")
    assert len(extra) and set(extra["date"].astype(str)) <= {"2024-12-31", "2025-01-01"}
    assert apart.pools["cost"][0] < plain.pools["cost"][0] and apart.pools["hours_short"][0] == 0


def test_a_later_start_plans_the_same_hours_as_a_longer_plan(demand):
    whole = hts.crews(demand, **OPTIONS | {"horizon": "10d"}).crews
    later = hts.crews(demand, from_="2025-W13", **OPTIONS | {"horizon": "3d"}).crews
    whole = whole[whole["date"] >= "2025-03-24"].reset_index(drop=True)
    pd.testing.assert_frame_equal(later[["date", "mean", "busy"]], whole[["date", "mean", "busy"]], atol=0.01)
    assert later["needed"].sum() == pytest.approx(whole["needed"].sum(), rel=0.01)


def test_a_job_files_past_from_is_the_monitors_but_a_keywords_is_refused(demand, tmp_path):
    (job := tmp_path / "job.toml").write_text('from = "2025-03-10"\n')
    plan = hts.crews(replace(demand, job=str(job)), **OPTIONS | {"horizon": 6})
    assert plan.crews["date"][0] == pd.Timestamp("2025-03-17") and "has passed" in plan.notes[-1]
    with pytest.raises(hts.InputError, match="can start at 2025-03-17 00:00"):
        hts.crews(demand, from_="2025-03-10", **OPTIONS)


def test_a_job_files_later_from_is_the_plans_and_the_monitor_passes_over_it(tmp_path):
    (job := tmp_path / "job.toml").write_text("from = 2025-03-18\n")
    demand = replace(calls(days=44), job=str(job))
    assert hts.crews(demand, **OPTIONS | {"horizon": 6}).crews["date"][0] == pd.Timestamp("2025-03-18")
    assert hts.monitor(demand, jobs=1).record["monitor"]["last"] == "2025-03-16 23:00"


def test_a_scenarios_minutes_act_as_longer_jobs_in_its_own_pool_and_dates(demand):
    delay = pd.DataFrame({"scenario": ["handover"], "area": "East", "date": "2025-03-19", "end": "2025-03-23"})
    plan = hts.crews(demand, scenario=delay.assign(job_minutes=15), **OPTIONS)
    delayed, longer = plan.tables["scenario_crews"], hts.crews(demand, **OPTIONS | {"job_minutes": 90}).crews
    after, before = (
        (delayed["area"] == "East") & (delayed["date"] >= "2025-03-19 08:00"),
        delayed["date"] < "2025-03-19",
    )
    np.testing.assert_allclose(delayed["busy"][after], longer["busy"][after], rtol=1e-3)
    same = before | (delayed["area"] == "West")
    np.testing.assert_allclose(delayed["busy"][same], plan.crews["busy"][same], rtol=2e-3)
    np.testing.assert_array_equal(plan.scenarios["mean"], plan.summary()["mean"])


def test_with_an_allowance_an_hour_is_short_just_when_too_few_are_available(demand):
    roster = hts.crews(demand, shifts=TWELVES, **OPTIONS).shifts
    judged = hts.crews(demand, roster=roster, allowance=0.1, **OPTIONS)
    crews, short = judged.crews, judged.shortfalls
    np.testing.assert_allclose(crews["available"], 0.9 * crews["rostered"])
    assert list(crews["date"][crews["available"] < crews["needed"]]) == list(short["date"])
    assert len(short) == judged.pools["hours_short"].sum() > 0
    assert (0.9 * short["to_roster"] >= short["needed"] - 1e-9).all()
    assert (short["to_roster"] - short["rostered"] == short["short"]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "monthly"}, "each-hour"),
        ({"target": "overall", "floor": 0.95}, "above the service level"),
        ({"crew_hours": 0}, "at least 1"),
        ({"crew_hours": 900, "roster": TWELVES}, "Leave one out"),
        ({"holidays_apart": True, "shifts": TWELVES}, "needs --repeat-weekly"),
        ({"holidays_apart": True, "shifts": TWELVES, "repeat_weekly": True}, "Add --holidays"),
        ({"from_": "2031-01-01"}, "further ahead"),
        ({"from_": "soon"}, "takes a date"),
        ({"scenario": pd.DataFrame({"scenario": ["x"], "date": None, "job_minutes": -80})}, "no time at all"),
        ({"in_post": -3}, "from 0 up"),
        ({"in_post": pd.DataFrame({"area": ["East"], "in_post": 9})}, "no row for area=West"),
        ({"absence": 25}, "at most 0.9"),
    ],
)
def test_faults_are_named(demand, options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.crews(demand, **OPTIONS | options)
