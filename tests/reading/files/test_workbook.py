import pandas as pd
import pytest

import hts
from tests.reading.samples import CLEAN, DATES, assert_clean, keys_of, warnings_of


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


def test_merged_dates_and_labels_stand_for_each_of_their_rows(tmp_path):
    keys = [(day, *site) for day in DATES for site in (("N", "Ash"), ("S", "Birch"), ("S", "Cedar"))]
    index = pd.MultiIndex.from_tuples(keys, names=["date", "region", "site"])
    pd.DataFrame({"calls": range(18)}, index).to_excel(tmp_path / "a.xlsx", merge_cells=True)
    demand = hts.read(tmp_path / "a.xlsx", structure="region/site")
    assert keys_of(demand) == [["N", "Ash"], ["S", "Birch"], ["S", "Cedar"]]
    assert demand.values.T.ravel().tolist() == list(range(18))


def test_a_hidden_sheet_is_passed_over_and_cells_with_no_value_are_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx", engine="openpyxl") as book:
        CLEAN.to_excel(book, sheet_name="Lists", index=False)
        CLEAN.to_excel(book, sheet_name="Calls", index=False)
        book.sheets["Lists"].sheet_state, book.book.active = "hidden", 1
        book.sheets["Calls"]["B4"], book.sheets["Calls"]["C6"] = "#REF!", "=C5+1"
    (warning,) = warnings_of(hts.read(tmp_path / "a.xlsx", structure="site"))
    assert "B4 (#REF!), C6 (a formula that was never calculated)" in warning
    assert_clean(hts.read(tmp_path / "a.xlsx#Lists", structure="site"))
