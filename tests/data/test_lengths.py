import pandas as pd
import pytest

from hts.data.frequency import Frequency
from hts.data.lengths import periods_after, periods_in
from hts.errors import InputError


@pytest.mark.parametrize(
    ("span", "freq", "periods"),
    [("48h", "hour", 48), ("28d", "4h", 168), ("12w", "day", 84), ("28d", "week", 4), (5, "month", 5)],
)
def test_spans_in_periods(span, freq, periods):
    assert periods_in(span, Frequency(freq), "--horizon") == periods


@pytest.mark.parametrize(("span", "freq"), [("36h", "day"), ("10d", "week"), ("12w", "month"), ("5h", "2h")])
def test_a_span_must_be_whole_periods(span, freq):
    with pytest.raises(InputError, match=f"--step {span} is not a whole number of"):
        periods_in(span, Frequency(freq), "--step")


@pytest.mark.parametrize(("span", "periods"), [("2d", 47), ("48h", 48), (48, 48)])
def test_only_days_keep_to_the_clock(span, periods):
    dates = pd.DatetimeIndex(["2025-03-28 23:00"], tz="Europe/London")
    assert periods_after(dates, span, Frequency("hour"), "--horizon") == periods


@pytest.mark.parametrize(
    ("last", "freq", "span", "periods"),
    [
        ("2025-03-31", "day", "18m", 548),
        ("2025-01-31", "day", "1m", 28),
        ("2025-01-30", "day", "1m", 29),
        ("2025-03-24", "week", "3m", 14),
        ("2025-03-01", "month", "18m", 18),
        ("2025-01-01", "quarter", "18m", 6),
        ("2025-02-28 23:00", "hour", "1m", 31 * 24 - 1),
    ],
)
def test_months_are_the_calendars(last, freq, span, periods):
    dates = pd.DatetimeIndex([last], tz="Europe/London" if freq == "hour" else None)
    assert periods_after(dates, span, Frequency(freq), "--horizon") == periods
