import pandas as pd
import pytest

import hts
from tests.reading.samples import answered, incidents


@pytest.mark.parametrize(
    ("header", "cells", "last"), [("Month", ["11", "Dec"], "2019-12-01"), ("Quarter", ["1", "Q2"], "2019-04-01")]
)
def test_year_and_period_in_two_columns(read, header, cells, last):
    demand = read(f"Year,{header},calls\n" + "".join(f"2019,{cell},5\n" for cell in cells))
    assert demand.dates[-1] == pd.Timestamp(last)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,a,b\n2024-01-01,7,1\n", {}, "several columns of numbers.*--value.*--wide"),
        ("date,age\n2024-01-01,71\n2024-01-01,34\n", {}, "--count-rows"),
        ("seen,left,n\n2024-01-01,2024-01-02,7\n", {}, "several date columns.*--date"),
        ("date,level,n\n2024-01-01,x,7\n", {"structure": "level"}, "as LEVEL"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


def test_a_clock_time_is_preferred_to_the_hour_that_was_worked_out_from_it():
    when = incidents()["Received"].dt
    log = pd.DataFrame(
        {"Date": when.date, "Called": when.strftime("%T"), "Hours": when.hour.mask(when.hour.index == 9, 25)}
    )
    demand = hts.read(log, count_rows=True, freq="hour")
    assert (demand.options.date, demand.values.sum()) == ("Date,Called", 400)


def test_a_timestamp_beside_the_date_is_named():
    log = incidents().assign(day=lambda rows: rows["Received"].dt.date)
    with pytest.raises(hts.InputError, match="Pass --date 'Received'"):
        hts.read(log, count_rows=True, freq="hour", date="day")
    assert answered(log, count_rows=True, freq="hour", date="day").values.sum() == 400
