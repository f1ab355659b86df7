import pandas as pd
import pytest

import hts


@pytest.mark.parametrize(
    "stamps",
    [["2024-06-01T23:30:00Z", "2024-06-02T23:30:00+01:00"], ["01/06/2024 11:30 PM +00:00", "02/06/2024 23:30"]],
)
def test_timestamps_fall_on_the_local_day(read, stamps):
    demand = read(
        "time,id\n" + "".join(f"{each},x\n" for each in stamps),
        count_rows=True,
        timezone="Europe/London",
        date_order="day-first",
    )
    assert (demand.dates[0], demand.values.tolist()) == (pd.Timestamp("2024-06-02"), [[2]])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,n\n01/02/2024,1\n02/02/2024,1\n", {}, "row 2.*could be day or month first.*--date-order"),
        ("date,n\n13/02/2024,1\n14/02/2024,1\n02/15/2024,1\n", {}, "row 4.*cannot be day-first"),
        ("date,n\n2024-02-01,1\n2024-02-30,1\n2024-02-03,1\n", {}, "row 3.*not a date"),
        ("time,id\n2024-06-01T23:30:00Z,x\n", {"count_rows": True}, "UTC.*--timezone"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)
