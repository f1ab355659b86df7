import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import hts
from hts.data.frequency import Frequency
from hts.reading.inputs.calendar import read_calendar
from hts.reading.inputs.past_forecasts import read_past_forecasts
from hts.reading.inputs.roster import read_roster

HOURS = pd.date_range("2024-09-20", "2024-10-22 22:00", freq="h")
DATED = {
    "MS": ("2021-01-01", 42, "2024-07", "2024-09"),
    "ME": ("2021-01-01", 42, "2024-07", "2024-09"),
    "QS": ("2016-01-01", 34, "2024 Q3", "2025-03"),
    "QE": ("2016-01-01", 34, "2024-07-01", "2025Q1"),
    "W-MON": ("2024-01-01", 30, "2024-W31", "2024-W33"),
    "W-SUN": ("2024-01-01", 30, "2024-W31", "2024-W33"),
}


def steady(dates, **options):
    if dates.freqstr == "h":
        options["freq"] = "hour"
    return hts.read(pd.DataFrame({"date": dates, "calls": 10}), week_ending=dates.freqstr == "W-SUN", **options)


def added(demand, horizon, **given):
    result = hts.forecast(demand, models="naive", horizon=horizon, paths=20, **given)
    return ((result.scenarios if "scenario" in given else result.summary())["mean"] - 10).round(3).tolist()


def unknown(dates, rows, **options):
    return np.isnan(steady(dates, disregard=rows, **options).values[0])


def what_if(**columns):
    return pd.DataFrame({"scenario": ["a"], **columns})


def test_a_day_that_the_forecast_holds_in_part_gets_its_share_of_an_addition():
    assert added(steady(HOURS), 30, scenario=what_if(date=None, add=48)) == [2] * 30


@pytest.mark.parametrize("form", ["csv", "xlsx", "pandas", "objects", "polars"])
def test_a_column_of_dates_and_times_is_judged_cell_by_cell(form, tmp_path):
    rows = [(dt.date(2024, 10, 20), dt.date(2024, 10, 21)), (dt.datetime(2024, 10, 2, 9), dt.datetime(2024, 10, 2, 11))]
    source = frame = pd.DataFrame(rows, columns=["date", "end"], dtype=object)
    if form == "csv":
        frame.to_csv(source := tmp_path / "spans.csv", index=False)
    elif form == "xlsx":
        with xlsxwriter.Workbook(source := tmp_path / "spans.xlsx", {"default_date_format": "dd/mm/yy hh:mm"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([frame.columns, *rows]):
                sheet.write_row(number, 0, row)
    elif form != "objects":
        source = frame.apply(pd.to_datetime) if form == "pandas" else pl.from_pandas(frame.apply(pd.to_datetime))
    assert HOURS[unknown(HOURS, source)].day.value_counts().to_dict() == {20: 24, 21: 24, 2: 3}


@pytest.mark.parametrize("day", [pd.Timestamp("2024-10-23"), dt.date(2024, 10, 23), pd.Period("2024-10-23")])
def test_a_stored_date_is_its_whole_day(day):
    assert added(steady(HOURS), 26, scenario=what_if(date=[day], add=48)) == [0] + [2] * 24 + [0]
    assert unknown(HOURS + pd.Timedelta(days=2), pd.DataFrame({"date": [day]})).sum() == 24


def test_a_stored_midnight_among_hours_is_an_hour():
    hours = HOURS[22:27]
    assert HOURS[unknown(HOURS, pd.DataFrame({"date": hours}))].equals(hours)
    assert HOURS[unknown(HOURS, pd.DataFrame({"date": hours[:1], "end": hours[2:3]}))].equals(hours[:3])
    assert HOURS[unknown(HOURS, pd.DataFrame({"date": hours[2:3].to_period("h")}))].equals(hours[2:3])


@pytest.mark.parametrize("freq", DATED)
def test_a_span_means_the_same_wherever_it_is_given_and_however_periods_are_dated(freq):
    start, length, date, end = DATED[freq]
    dates, rows = pd.date_range(start, periods=length + 4, freq=freq), pd.DataFrame({"date": [date], "end": end})
    assert added(steady(dates[:length]), 4, scenario=rows.assign(scenario="a", add=5)) == [5, 5, 5, 0]
    assert added(steady(dates[:length]), 4, overrides=rows.assign(value=15)) == [5, 5, 5, 0]
    assert np.flatnonzero(unknown(dates, rows)).tolist() == [length, length + 1, length + 2]
    assert steady(dates, since=date, until=end).dates.equals(dates[length:-1])
    assert steady(dates, since=dates[2].date(), until=dates[6].date()).dates.equals(dates[2:7])


@pytest.mark.parametrize("freq", ["W-MON", "W-SUN"])
def test_a_period_that_is_touched_is_changed_or_left_out_whole(freq):
    dates = pd.date_range("2024-01-01", periods=40, freq=freq)
    assert added(steady(dates[:30]), 6, scenario=what_if(date="2024-08", add=5)) == [5] * 5 + [0]
    assert np.flatnonzero(unknown(dates, pd.DataFrame({"date": ["2024-08"]}))).tolist() == [30, 31, 32, 33, 34]
    assert steady(dates, since="2024-08", until="2024-08").dates.equals(dates[31:34])


@pytest.mark.parametrize(
    ("span", "days"),
    [
        ("2024-W31", 7),
        ("Feb 2024", 29),
        ("2024Q2", 91),
        (pd.Period("2024-02"), 29),
        (pd.Period("2024-07-31", "W-SAT"), 7),
    ],
)
def test_a_longer_span_is_all_of_its_days(span, days):
    dates = pd.date_range("2024-01-01", "2024-12-31")
    assert unknown(dates, pd.DataFrame({"date": [span]})).sum() == days
    assert len(steady(dates, since=span, until=span).dates) == days


def test_the_kinds_of_span_may_share_a_column():
    rows = pd.DataFrame({"date": ["2024-W39", "2024-10-01", "2024-10-03 04:00", "2024-08"]})
    assert unknown(HOURS, rows).sum() == 7 * 24 + 24 + 1


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("America/Santiago", "2024-09-08", 23),
        ("America/Santiago", "2024-04-06", 25),
        ("America/Havana", "2024-11-03", 25),
    ],
)
def test_clocks_may_change_at_midnight(zone, day, hours):
    dates = pd.date_range(pd.Timestamp(day) - pd.Timedelta(days=30), periods=33 * 24, freq="h", tz=zone)
    past = steady(dates[: 30 * 24], timezone=zone)
    assert added(past, 27, overrides=pd.DataFrame({"date": [day], "percent": 50})) == [5] * hours + [0] * (27 - hours)
    assert sum(added(past, 27, scenario=what_if(date=day, add=575))) == 575
    assert unknown(dates, pd.DataFrame({"date": [day]}), timezone=zone).sum() == hours
    assert len(steady(dates, timezone=zone, since=day, until=day).dates) == hours


@pytest.mark.parametrize(("origin", "known"), [("2024-10-20", 24), ("2024-10-20 04:00", 5)])
def test_a_baseline_knew_all_of_its_origin(origin, known):
    rows = pd.DataFrame({"origin": origin, "date": HOURS[-30:], "mean": 10})
    past = read_past_forecasts(rows, steady(HOURS)).rows
    assert set(past["known"]) == {30 * 24 + known}
    assert past["period"].tolist() == list(range(len(HOURS) - 30, len(HOURS)))
    with pytest.raises(hts.InputError, match="row 1: its date is not the date of a"):
        read_past_forecasts(rows.assign(date="2024-10-21"), steady(HOURS))


@pytest.mark.parametrize("marked", [{"start": ["2024-W27"], "end": ["2024-08"]}, {"date": ["2024-07", "2024-08"]}])
def test_a_calendar_marks_all_of_a_month(marked):
    days = read_calendar(None, pd.DataFrame(marked)).days
    assert days.index[days.any(axis=1)].equals(pd.date_range("2024-07-01", "2024-08-31"))


@pytest.mark.parametrize("option", ["scenario", "overrides", "disregard"])
def test_an_empty_list_changes_nothing(option, tmp_path):
    (tmp_path / "empty.csv").write_text("date,end\n")
    (tmp_path / "blank.csv").write_text("scenario,date,end,percent\n,,,\n\n")
    rows = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=30), "calls": np.arange(30) % 7})
    plain = hts.forecast(hts.read(rows), models="naive", horizon=2, paths=20)
    for empty in (*tmp_path.iterdir(), pd.DataFrame(), pd.DataFrame(columns=["date"]), pl.DataFrame({"date": []})):
        reading, forecasting = ({option: empty}, {}) if option == "disregard" else ({}, {option: empty})
        result = hts.forecast(hts.read(rows, **reading), models="naive", horizon=2, paths=20, **forecasting)
        pd.testing.assert_frame_equal(result.summary(), plain.summary())
        assert result.notes == plain.notes
        assert not result.record["settings"]["overrides"]


@pytest.mark.parametrize(
    ("option", "rows", "message"),
    [
        ("scenario", {"scenario": range(20_000), "percent": 5}, "20,000 scenarios, over the limit of 1,000"),
        ("scenario", {"scenario": ["a"], "percent": 1e12}, "percent is beyond the limit of 100,000"),
        ("scenario", {"scenario": ["a"] * 5, "percent": 900}, "row 4: the percentages compound"),
        ("scenario", {"scenario": ["a"], "add": -1e12}, "add is beyond the limit"),
        ("overrides", {"percent": [1e12]}, "percent is beyond the limit"),
        ("overrides", {"value": [1e12]}, "value is beyond the limit"),
    ],
)
def test_changes_have_limits(option, rows, message):
    with pytest.raises(hts.InputError, match=message):
        added(steady(HOURS), 2, **{option: pd.DataFrame({"date": "2024-10-22 23:00", **rows})})


@pytest.mark.parametrize("given", ["soon", "", 5, "2024-13", "2024-02-30"])
def test_an_option_that_is_no_span_is_refused(given):
    with pytest.raises(hts.InputError, match="--until takes a date"):
        steady(HOURS, until=given)


def test_a_roster_for_a_week_is_for_each_of_its_days():
    demand, days = steady(HOURS), pd.date_range("2024-10-21", periods=7)
    shift = {"start": "07:00", "hours": 12, "crews": 3}
    by_week, by_day = (
        read_roster(pd.DataFrame({"date": dates, **shift}), demand, demand.hierarchy.levels[0], days).rows
        for dates in (["2024-W43"], days)
    )
    pd.testing.assert_frame_equal(by_week, by_day)
    assert by_week["begin"].dt.day.tolist() == list(range(21, 28))


@pytest.mark.parametrize("freq", ["MS", "ME"])
def test_the_monitor_judges_from_the_first_period_that_is_touched(freq):
    demand = steady(pd.date_range("2019-01-01", periods=70, freq=freq))
    for given in ("2024-07", "2024Q3", "2024-07-15"):
        result = hts.monitor(demand, detector="yesterday", from_=given)
        assert result.record["settings"]["from_"].startswith("2024-07")


def test_a_calendar_by_month_serves_days_and_quarters_dated_by_their_last_month():
    rows = pd.DataFrame({"date": ["2024-03", "2024-06", "2024-09", "2024-12"], "fair": [0, 1, 0, 1]})
    quarters = pd.date_range("2024-03", periods=4, freq="3MS")
    assert read_calendar(None, rows, None, 91).indicators(quarters, Frequency("quarter"))["fair"].tolist() == [
        0,
        1,
        0,
        1,
    ]
    assert read_calendar(None, rows).days["fair"].sum() == 30 + 31
