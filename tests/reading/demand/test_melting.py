import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DATES, VALUES, assert_clean, keys_of, warnings_of

ACROSS = pd.DataFrame(VALUES, pd.Index(["Leeds", "Ynys Môn"], name="site"), DATES.strftime("%F"))


def test_dates_across_the_columns(read):
    assert_clean(read(ACROSS.assign(Total=VALUES.sum(axis=1)).to_csv(), structure="site"))
    assert_clean(read(ACROSS.set_axis(DATES.strftime("%Y%m%d"), axis=1).to_csv(), structure="site"))
    assert_clean(read(ACROSS.set_axis(range(45301, 45307), axis=1).to_csv(), structure="site"))
    assert "2024-01-61" in warnings_of(read(ACROSS.assign(**{"2024-01-61": 3}).to_csv(), structure="site"))[0]
    with pytest.raises(hts.InputError, match=r"row 3 under '2024-01-12'.*'x'"):
        read(ACROSS.replace(9, "x").to_csv(), structure="site")


def test_section_headings_are_no_series(read):
    assert_clean(read(ACROSS.reindex(["England", "Leeds", "Wales", "Ynys Môn"]).to_csv(), structure="site"))


def test_fiscal_periods_across(read):
    quarters = "site,2021/22 Q3,2021/22 Q4,2022/23 Q1\nAsh,1,2,3\n"
    assert read(quarters, structure="site", fiscal_start=4).dates.month.tolist() == [10, 1, 4]
    with pytest.raises(hts.InputError, match="--fiscal-start"):
        read("Year,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar\n2021" + ",5" * 12 + "\n2022" + ",5" * 12)


def test_numbered_wards_beside_timestamps_are_not_hours():
    wards = pd.DataFrame(1, pd.date_range("2024-01-01", periods=50, freq="h"), [f"Ward {at}" for at in range(24)])
    assert hts.read(wards, wide="*", freq="hour").values.shape == (24, 50)


def test_dates_above_a_second_key(read):
    demand = read(
        ",2024-01-01,,2024-01-02,\nsite,red,green,red,green\nAsh,1,2,3,4\nElm,5,6,7,8\n", structure="site*kind"
    )
    assert keys_of(demand)[1] == ["Ash", "red"]
    assert demand.values.tolist() == [[2, 4], [1, 3], [6, 8], [5, 7]]


@pytest.mark.parametrize("form", ["months across", "years across", "years above months"])
def test_a_grid_of_years_and_months(read, form):
    months = pd.date_range("2022-01-01", periods=24, freq="MS")
    counts = np.where(np.arange(24) < 20, 100 + np.arange(24), np.nan)
    grid = pd.DataFrame(counts.reshape(2, 12), pd.Index([2022, 2023], name="Year"), months[:12].strftime("%b"))
    texts = {
        "months across": grid.to_csv(),
        "years across": grid.T.to_csv(index_label="Month"),
        "years above months": f",2022{',' * 12}2023{',' * 11}\n"
        + grid.stack(future_stack=True).droplevel(0).to_frame("Ash").T.to_csv(),
    }
    demand = read(texts[form])
    assert demand.dates.equals(months[:20])
    assert demand.values.tolist() == [counts[:20].tolist()]


def test_a_lookup_s_key_is_not_taken_for_the_second_row_of_a_header(read):
    text = ",2025-01-06,,2025-01-07,\nCode,Ward,ICU,Ward,ICU\nH1,70,7,50,5\nH2,40,4,30,3\n"
    demand = read(text, structure="District/Code", lookup=pd.DataFrame({"Code": ["H1", "H2"], "District": ["N", "S"]}))
    assert demand.hierarchy.bottom_keys.to_numpy().tolist() == [["N", "H1"], ["S", "H2"]]
    assert demand.values.tolist() == [[77, 55], [44, 33]]
