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


@pytest.mark.parametrize("zone", [None, "Europe/London", "Australia/Sydney", "America/Sao_Paulo", "Asia/Kathmandu"])
def test_hours_follow_one_another_as_in_pandas(zone):
    dates = pd.date_range("2017-01-01", periods=9000, freq="h", tz=zone)
    assert Frequency("hour").following(dates[0], 8999).equals(dates[1:])


@pytest.mark.parametrize(
    ("zone", "day", "lengths"),
    [
        ("Europe/London", "2025-03-30", [5, 6, 6, 6]),
        ("Europe/London", "2025-10-26", [7, 6, 6, 6]),
        ("Australia/Sydney", "2025-10-05", [5, 6, 6, 6]),
        ("Australia/Sydney", "2025-04-06", [7, 6, 6, 6]),
    ],
)
def test_blocks_follow_the_local_clock(zone, day, lengths):
    freq, midnight = Frequency("6h"), pd.Timestamp(day, tz=zone)
    starts = freq.following(midnight - pd.Timedelta(hours=6), 4)
    assert list(starts.hour) == [0, 6, 12, 18]
    assert list(freq.lengths(starts)) == lengths


def test_a_block_whose_first_hour_is_skipped_starts_an_hour_later():
    starts = Frequency("2h").following(pd.Timestamp("2025-03-09", tz="America/New_York"), 2)
    assert [Frequency("2h").write(start) for start in starts] == ["2025-03-09 03:00-04:00", "2025-03-09 04:00-04:00"]


def test_messages_name_periods_without_offsets_and_months_without_days():
    hours = Frequency("hour").following(pd.Timestamp("2025-11-02", tz="America/New_York"), 3)
    said = ["2025-11-02 01:00", "2025-11-02 01:00 (the second time)", "2025-11-02 02:00"]
    assert list(map(Frequency("hour").say, hours)) == said
    longer = [Frequency(name).say("2025-09-01") for name in ("day", "month", "quarter")]
    assert longer == ["2025-09-01", "Sep 2025", "Jul–Sep 2025"]
