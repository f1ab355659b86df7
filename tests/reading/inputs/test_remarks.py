"""A planner's own files, with their remarks and their cells as people write them."""

import openpyxl
import pandas as pd
import pytest

import hts
from hts.data.spans import Periods
from hts.options.reading import DialectOptions
from hts.reading.inputs.keyed import read_names
from hts.reading.inputs.overrides import read_overrides
from hts.reading.inputs.shifts import read_shifts
from hts.reading.values.table import read_table
from tests.reading.samples import DAYS, sites

DEMAND = hts.read(sites(Ash=5, Elm=7), structure="site")


def rules(source):
    return read_overrides(source, DEMAND.hierarchy, Periods.of(DAYS, DEMAND.freq), signed=False)


def override(**columns):
    return rules(pd.DataFrame([{"date": "2024-01-05", "percent": 10, **columns}]))


def test_columns_of_remarks_are_noted():
    found = override(**{"Reason": "Festival at Ash", "Agreed by": "Ops", "Last updated": "2023-12-01", "Ticket": 4410})
    assert "not used: Reason, Agreed by, Last updated, Ticket." in found.notes[-1]


@pytest.mark.parametrize(
    ("column", "cell", "meant"),
    [
        ("stie", "Oak", "site"),
        ("Hospital", "ash", "site"),
        ("Site name", "Oak", "site"),
        ("Until", "2024-01-09", "end"),
        ("End date", "2024-01-09", "end"),
        ("new value", 3, "value"),
    ],
)
def test_a_column_that_seems_meant_as_a_key_or_a_field_is_refused(column, cell, meant):
    with pytest.raises(hts.InputError, match=f"Did you mean '{meant}'"):
        override(**{column: cell})


def test_a_cell_that_shows_ten_per_cent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "percent"])
    book.active.append(["2024-01-05", 0.1])
    book.active["B2"].number_format = "0%"
    book.save(path := tmp_path / "overrides.xlsx")
    assert rules(path).rules["percent"].tolist() == [10]
    book.active["B2"].number_format = "General"
    book.save(path)
    assert "Warning: overrides.xlsx, row 2: 0.1 is read as 0.1%" in rules(path).notes[-1]
    book.active["B2"].number_format = "0%"
    book.active["B1"] = "value"
    book.save(path)
    with pytest.raises(hts.InputError, match="shown as a percentage"):
        rules(path)


def test_shifts_with_a_currency_a_length_and_a_start_at_24_00():
    row = {"shift": "Night", "start": "24:00", "hours": "7:30", "cost": "£1,200", "Cost centre": 4410}
    shifts = read_shifts(pd.DataFrame([row]), DialectOptions())
    assert (shifts.start[0], shifts.length[0], shifts.cost[0]) == (0, 450, 1200)


@pytest.mark.parametrize(("last", "words"), [("fair.", "'fair.' beside 'fair'"), ("Total", "only sums the rows above")])
def test_a_name_that_looks_like_a_slip_or_a_sum(last, words):
    read_names(table := read_table(pd.DataFrame({"scenario": ["fair", last]}), "scenario"), "scenario")
    assert words in table.notes[0]


def test_a_faulty_first_row_is_not_taken_for_the_header(tmp_path):
    (path := tmp_path / "shifts.csv").write_text("shift,start,hours\nEarly,07:00,about 7\nLate,15:00,8\n")
    with pytest.raises(hts.InputError, match="row 2, column 'hours'"):
        read_shifts(path, DialectOptions())
