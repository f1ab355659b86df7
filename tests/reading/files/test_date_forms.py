import pytest


@pytest.mark.parametrize(
    ("written", "freq", "first"),
    [
        (["43831", "43832.5", "43833"], "day", "2020-01-01"),
        (["Mon 6th Jan 2020", "Tuesday, 7 January 2020", "8 Jan 2020"], "day", "2020-01-06"),
        (["2019 Q1", "2019-Q2", "Q3 2019"], "quarter", "2019-01-01"),
        (["2019-W07", "2019-W08", "2019W09"], "week", "2019-02-11"),
        (["2020-01-01", "2020-01-08", "2020-01-15"], "week", "2020-01-01"),
        (["Nov-19", "December 2019", "2020-01"], "month", "2019-11-01"),
        (["2020-01-31", "2020-02-29", "2020-03-31"], "month", "2020-01-31"),
        (["2021-02-28", "2021-03-28", "2021-04-28"], "month", "2021-02-28"),
        (["01/11/2019", "01/12/2019", "01/01/2020", "01/02/2020"], "month", "2019-11-01"),
    ],
)
def test_forms_of_date(read, written, freq, first):
    demand = read("date;calls\n" + "".join(f"{each};5\n" for each in written))
    assert (demand.freq.name, f"{demand.dates[0]:%Y-%m-%d}") == (freq, first)
    assert demand.values.tolist() == [[5] * len(written)]
