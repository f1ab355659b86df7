import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, keys_of, sites, warnings_of


def test_a_year_written_only_on_january():
    months = pd.date_range("2021-01-01", periods=36, freq="MS")
    years = np.where(months.month == 1, months.year.astype(str), "")
    assert hts.read(pd.DataFrame({"Year": years, "Month": months.strftime("%B"), "n": 5})).dates.equals(months)


def test_labels_written_once_may_stand_on_the_right():
    rows = [(site, region, day) for day in DAYS for site, region in zip("ABCD", ("N", "", "S", ""), strict=True)]
    demand = hts.read(pd.DataFrame(rows, columns=["site", "region", "date"]).assign(n=5), structure="region/site")
    assert keys_of(demand) == [["N", "A"], ["N", "B"], ["S", "C"], ["S", "D"]]


def test_a_blank_label_that_would_repeat_a_row_is_unknown(parts):
    frame = sites(**parts, **{"": 4}).assign(service="ambulance")
    for laid_out in (frame, frame.sort_values("date", kind="stable")):
        assert keys_of(hts.read(laid_out, structure="site"))[0] == ["(missing)"]


def test_where_the_layout_does_not_decide_the_option_does():
    rows = [(day, region, site, 5) for day in DAYS for region, site in (("N", "Ash"), ("S", "Birch"), ("", "Cedar"))]
    frame = pd.DataFrame(rows, columns=["date", "region", "site", "n"])
    with pytest.raises(hts.InputError, match=r"row 3.*--blanks above or --blanks unknown"):
        hts.read(frame, structure="region/site")
    for blanks, region in (("above", "S"), ("unknown", "(missing)")):
        assert [region, "Cedar"] in keys_of(hts.read(frame, structure="region/site", blanks=blanks))


def test_a_date_may_head_its_rows_and_a_header_may_recur(read):
    days = [f"{day:%F},,\n,Ash,5\n,Birch,6\n" for day in DAYS]
    assert read("date,site,n\n".join(["", *days]), structure="site").values.tolist() == [[5] * 56, [6] * 56]


def test_a_grid_of_hours_is_blank_in_the_skipped_hour_and_in_those_to_come():
    grid = pd.DataFrame(9.0, pd.date_range("2024-03-30", periods=3), range(24))
    grid.iloc[1, 1], grid.iloc[2, 14:] = np.nan, np.nan
    assert hts.read(grid, freq="hour", timezone="Europe/London").values.tolist() == [[9] * (24 + 23 + 14)]


def test_many_rows_with_no_date_are_never_just_a_note():
    log = pd.DataFrame({"at": pd.date_range("2024-01-01", periods=200, freq="67min"), "kind": "fall"})
    assert "20 of 200" in warnings_of(hts.read(log.assign(at=log["at"].mask(log.index % 10 == 1)), count_rows=True))[0]
    halved = log.assign(at=log["at"].mask(log.index % 2 == 1))
    with pytest.raises(hts.InputError, match="100 of 200 rows have no date"):
        hts.read(halved, count_rows=True)
    assert hts.read(halved, count_rows=True, blanks="unknown").values.sum() == 100


def test_periods_still_to_be_filled_in_are_not_data():
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=15, freq="MS"), "a": 5.0, "b": 6.0})
    frame.loc[[3, 11, 12, 13, 14], ["a", "b"]] = np.nan
    for demand in (hts.read(frame, value="a"), hts.read(frame.assign(Total=frame[["a", "b"]].sum(axis=1)), wide="*")):
        assert demand.dates[-1] == pd.Timestamp("2024-11-01")
        assert np.isnan(demand.values[0, 3])


@pytest.mark.parametrize("mark", ["N/A", "blank"])
def test_a_mark_that_hides_small_counts(read, parts, mark):
    small = np.random.default_rng(0).poisson(2, 56)
    text = sites(**parts, Resus=np.where(small < 3, mark.replace("blank", ""), small.astype(str))).to_csv(index=False)
    (warning,) = warnings_of(read(text, structure="site"))
    assert "counts under 3" in warning
    assert f"--suppressed-marks '{mark}' --suppressed 1" in warning
    demand = read(text, structure="site", suppressed_marks=mark, suppressed=1)
    np.testing.assert_array_equal(demand.values[2], np.where(small < 3, 1, small))
    gappy = sites(York=np.where(small < 3, np.nan, parts["York"]), Resus=small + 3)
    assert not warnings_of(hts.read(gappy, structure="site"))
