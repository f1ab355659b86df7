import pandas as pd
import pytest

from hts.data.frequency import Frequency


@pytest.mark.parametrize(
    ("name", "rule"),
    [("day", "D"), ("week", "W-WED"), ("month", "MS"), ("month", "ME"), ("quarter", "QS-MAR"), ("quarter", "QE")],
)
def test_later_periods_are_dated_as_pandas_dates_them(name, rule):
    dates = pd.date_range("2023-02-01", periods=15, freq=rule)
    assert list(Frequency(name).following(dates[0], 14)) == list(dates[1:])


@pytest.mark.parametrize(
    ("freq", "first", "last"),
    [
        (Frequency("week"), "02-11", "02-17"),
        (Frequency("week", week_ending=True), "02-05", "02-11"),
        (Frequency("month"), "02-01", "02-29"),
        (Frequency("quarter"), "01-01", "03-31"),
    ],
)
def test_the_days_that_a_period_covers(freq, first, last):
    dated = pd.DatetimeIndex(["2024-02-11"])
    assert (f"{freq.first_days(dated)[0]:%m-%d}", f"{freq.last_days(dated)[0]:%m-%d}") == (first, last)
