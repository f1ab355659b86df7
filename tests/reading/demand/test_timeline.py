import pandas as pd
import pytest

import hts


def test_weeks_may_start_or_end_on_any_day(read):
    ending = read("Week ending,calls\n2020-01-05,5\n2020-01-12,6\n")
    assert ending.freq.first_days(ending.dates)[0] == pd.Timestamp("2019-12-30")
    days = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=20), "calls": 1})
    weeks = hts.read(days, freq="week", week_start="saturday", week_ending=True)
    assert weeks.dates.strftime("%a %d").tolist() == ["Fri 10", "Fri 17"]
    assert weeks.values.tolist() == [[7, 7]]
    assert weeks.account["rows_set_aside"] == 6


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "date,n\n1900-01-01,1\n2024-01-01,1\n2024-01-02,1\n2024-01-03,1\n",
            {},
            "row 2.*1900-01-01.*--since 2024-01-01",
        ),
        ("date,n\n2024-01-01,1\n2024-01-02,1\n2024-01-03,1\n9999-12-31,1\n", {}, "row 5.*9999-12-31"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)
