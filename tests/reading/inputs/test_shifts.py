import datetime as dt

import pandas as pd
import pytest

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.shifts import read_shifts


def shifts_of(**columns):
    return read_shifts(pd.DataFrame({"shift": ["day"], "start": "07:00", "hours": 12} | columns), DialectOptions())


@pytest.mark.parametrize("start", ["19:30", "1930", 1930, "7:30 PM", "19h30", "19:30:00", dt.time(19, 30)])
def test_a_start_is_read_however_it_is_written(start):
    assert shifts_of(start=[start]).start == [19 * 60 + 30]


@pytest.mark.parametrize(
    ("written", "days"), [("Mon-Fri", "1111100"), ("sat, SUN", "0000011"), ("Fri to Mon", "1000111"), ("", "1111111")]
)
def test_weekdays(written, days):
    assert "".join(str(int(day)) for day in shifts_of(weekdays=written).weekdays[0]) == days


def test_a_further_column_is_noted():
    assert shifts_of(Remarks="new").notes == ("These columns of the shifts frame are not used: Remarks.",)


def test_a_shift_costs_its_hours_unless_told_otherwise():
    assert shifts_of(hours=7.5).cost == [7.5]
    assert shifts_of(cost=900).cost == [900]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"start": "25:00"}, "row 1: the start '25:00' is not a time"),
        ({"start": 7.5}, "'7.5' is not a time"),
        ({"hours": 0}, "row 1: give its hours"),
        ({"hours": 7.3}, "as 7.5"),
        ({"cost": -1}, "cost must be above zero"),
        ({"weekdays": "T"}, "names no weekday"),
        ({"weekday": "Mon"}, "Did you mean 'weekdays'"),
        ({"shift": ["day", "Day"]}, "row 2: an earlier shift has this name"),
    ],
)
def test_faults_are_named(columns, message):
    with pytest.raises(InputError, match=message):
        shifts_of(**columns)
