import pandas as pd
import pytest

import hts
from hts.data.frequency import Frequency
from hts.reading.inputs.calendar import read_calendar

DAY, DECEMBER = Frequency("day"), pd.date_range("2023-12-23", periods=10)


def test_public_holidays_have_christmas_and_new_year_as_terms_of_their_own():
    calendar = read_calendar("GB-WLS", None)
    days = calendar.indicators(DECEMBER, DAY)
    assert {name: days.index[days[name] > 0].day.tolist() for name in days} == {
        "public_holiday": [25, 26, 1],
        "christmas_day": [25],
        "new_years_day": [1],
    }
    weeks = calendar.indicators(pd.to_datetime(["2023-12-24", "2023-12-31"]), Frequency("week", week_ending=True))
    assert weeks["public_holiday"].tolist() == [0, 2 / 7]
    with pytest.raises(hts.InputError, match="Did you mean 'GB-WLS'"):
        read_calendar("GB-WAL", None)
