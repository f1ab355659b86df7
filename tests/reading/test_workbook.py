import pandas as pd
import pytest

import hts
from tests.reading.samples import CLEAN, DATES, assert_clean


def test_a_sheet_must_be_chosen_and_a_two_row_header_is_joined(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        CLEAN.to_excel(book, sheet_name="Calls", index=False)
        rows = [
            ["", "North", "", "South", ""],
            ["date", "red", "green", "red", "green"],
            *([day, 1, 2, 3, 4] for day in DATES),
        ]
        pd.DataFrame(rows).to_excel(book, sheet_name="Areas", index=False, header=False)
    with pytest.raises(hts.InputError, match=r"Calls, Areas.*--sheet"):
        hts.read(tmp_path / "a.xlsx")
    assert_clean(hts.read(tmp_path / "a.xlsx", sheet="calls", structure="site"))
    areas = hts.read(tmp_path / "a.xlsx", sheet="Areas", wide="*", structure="area*priority")
    assert areas.hierarchy.bottom_keys.iloc[3].tolist() == ["South", "red"]
    assert areas.values[:, 0].tolist() == [2, 1, 4, 3]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [(b"PK\x03\x04broken", {}, "workbook")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)
