import pandas as pd
import pytest

import hts
from hts.data.frequency import Frequency
from hts.engine.windows import windows_over
from hts.options.reading import DialectOptions
from hts.reading.inputs.shifts import read_shifts
from tests.hours import SHIFTS, steady_hours
from tests.panels import service


def test_shifts_and_days_keep_to_the_clock_and_know_when_they_are_cut():
    future = pd.date_range("2025-10-25 14:00", periods=35, freq="h", tz="Europe/London")
    windows = windows_over(future, Frequency("hour"), ["shift", "day"], read_shifts(SHIFTS, DialectOptions()))
    assert [(each.shift, len(each.steps), each.whole) for each in windows] == [
        *[("day", 6, False), ("night", 13, True), ("day", 12, True), ("night", 4, False)],
        *[("", 10, False), ("", 25, True)],
    ]


@pytest.mark.parametrize(
    ("demand", "shifts", "said"),
    [
        (service(), SHIFTS, "Add --freq hour"),
        (steady_hours(), None, "needs --shifts"),
        (steady_hours(), SHIFTS.assign(start=["07:30", "19:30"]), "'day' runs from 07:30 to 19:30"),
        (steady_hours(freq="3h"), SHIFTS, "whole 3-hour blocks"),
    ],
)
def test_shift_totals_say_what_they_lack(demand, shifts, said):
    with pytest.raises(hts.InputError, match=said):
        hts.forecast(demand, totals="shift", shifts=shifts)


@pytest.mark.parametrize(("freq", "rule"), [("day", "D"), ("month", "MS"), ("month", "ME")])
def test_quarters_and_years_follow_the_financial_year(freq, rule):
    future = pd.date_range("2025-01-01", "2026-04-30", freq=rule)
    windows = windows_over(future, Frequency(freq), ["quarter", "year"], year_start=2)
    assert [(f"{future[each.steps[0]]:%y-%m}", each.whole) for each in windows] == [
        *[("25-01", False), ("25-02", True), ("25-05", True), ("25-08", True), ("25-11", True), ("26-02", True)],
        *[("25-01", False), ("25-02", True), ("26-02", False)],
    ]
