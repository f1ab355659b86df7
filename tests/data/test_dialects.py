"""Ordinary files give the same panel as clean ones, or a message that names the cause and the flag."""

import datetime as dt
import gzip

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import hts
from hts.reading.formula_guard import guard, unguard

DATES = pd.date_range("2024-01-10", periods=6)
VALUES = np.array([[1200, 980, 0, 1010, 995, 1100], [7, 8, 9, 10, 11, 12]])
CLEAN = pd.DataFrame({"date": [*DATES, *DATES], "site": ["Leeds"] * 6 + ["Ynys Môn"] * 6, "calls": VALUES.ravel()})


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "demand.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return hts.read(tmp_path / "demand.csv", **options)

    return read


def assert_clean(demand):
    assert demand.hierarchy.bottom_keys["site"].tolist() == ["Leeds", "Ynys Môn"]
    assert demand.dates.equals(DATES)
    np.testing.assert_array_equal(demand.values, VALUES)


def write_xls(path):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("calls"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, cells in enumerate([list(CLEAN), *CLEAN.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[dated] * isinstance(cell, dt.datetime))
    book.save(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.csv.gz", lambda path: CLEAN.to_csv(path, index=False)),
        ("a.tsv", lambda path: CLEAN.to_csv(path, index=False, sep="\t")),
        ("with_index.csv", CLEAN.to_csv),
        ("a.parquet", CLEAN.astype({"site": "category"}).to_parquet),
        ("a.xlsx", lambda path: CLEAN.to_excel(path, index=False, startrow=3, startcol=2)),
        ("a.ods", lambda path: CLEAN.to_excel(path, index=False)),
        ("a.xls", write_xls),
    ],
)
def test_formats(tmp_path, name, write):
    write(tmp_path / name)
    assert_clean(hts.read(tmp_path / name, structure="site"))


@pytest.mark.parametrize("frame", [CLEAN, CLEAN.set_index(["site", "date"]), pl.from_pandas(CLEAN)])
def test_frames(frame):
    assert_clean(hts.read(frame, structure="site"))


def test_several_files_of_one_layout(tmp_path):
    CLEAN[:5].to_csv(tmp_path / "a.csv", index=False)
    CLEAN[5:].rename(columns=str.upper).iloc[:, ::-1].to_parquet(tmp_path / "b.parquet")
    assert_clean(hts.read([tmp_path / "a.csv", tmp_path / "b.parquet"], structure="site"))
    with pytest.raises(hts.InputError, match="counted twice"):
        hts.read([tmp_path / "a.csv"] * 2)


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


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    form=st.sampled_from(
        [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%d %B %Y",
            "%d-%b-%y",
            "%b %d, %Y",
            "%Y%m%d",
            "%d/%m/%Y %H:%M",
        ]
    ),
    marks=st.sampled_from([("", "."), (",", "."), (".", ","), ("\u00a0", ","), ("'", ".")]),
    habits=st.sets(st.sampled_from(["title", "footnote", "blank", "shout", "gzip", "wide", "fractions"])),
)
def test_a_random_panel_in_a_random_dialect_reads_back(
    tmp_path_factory, seed, separator, encoding, newline, form, marks, habits
):
    rng, sites = np.random.default_rng(seed), ["007", "NA", 'Ward "B", east', "Ynys Môn; north"]
    dates = pd.date_range(pd.Timestamp("2019-01-01") + pd.Timedelta(days=seed % 2000), periods=35)
    values = rng.integers(1, 3000, (4, 35)) + ("fractions" in habits) * rng.integers(1, 100, (4, 35)) / 100

    def number(value):
        return f"{value:,.{2 * ('fractions' in habits)}f}".translate(dict(zip(b",.", marks, strict=True)))

    rows = [[day.strftime(form), *map(number, column)] for day, column in zip(dates, values.T, strict=True)]
    header = ["date", *sites]
    if "wide" not in habits:
        header = [" DATE", "Site ", "CALLS"] if "shout" in habits else ["date", "site", "calls"]
        rows = [[row[0], site, cell] for row in rows for site, cell in zip(sites, row[1:], strict=True)]
    rows = [header, *(rows[at] for at in rng.permutation(len(rows)))]
    rows[9:9] = [[]] * ("blank" in habits)
    rows[:0] = [["Calls by site"], ["Published:", "14 November 2025"], []] * ("title" in habits)
    rows += [[], ["Source: made up for this test"]] * ("footnote" in habits)

    def quoted(cell):
        return '"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell

    data = "".join(separator.join(map(quoted, row)) + newline for row in rows).encode(encoding)
    path = tmp_path_factory.mktemp("dialect") / "demand"
    path.write_bytes(gzip.compress(data) if "gzip" in habits else data)
    demand = hts.read(path, structure="site", wide="*" if "wide" in habits else None)
    assert demand.hierarchy.bottom_keys["site"].tolist() == sites
    assert demand.dates.equals(dates)
    np.testing.assert_allclose(demand.values, values)
    assert demand.account["rows_in"] == demand.account["rows_used"] + demand.account["rows_set_aside"]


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


@pytest.mark.parametrize(
    ("header", "cells", "last"), [("Month", ["11", "Dec"], "2019-12-01"), ("Quarter", ["1", "Q2"], "2019-04-01")]
)
def test_year_and_period_in_two_columns(read, header, cells, last):
    demand = read(f"Year,{header},calls\n" + "".join(f"2019,{cell},5\n" for cell in cells))
    assert demand.dates[-1] == pd.Timestamp(last)


def test_weeks_may_start_or_end_on_any_day(read):
    ending = read("Week ending,calls\n2020-01-05,5\n2020-01-12,6\n")
    assert ending.freq.first_days(ending.dates)[0] == pd.Timestamp("2019-12-30")
    days = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=20), "calls": 1})
    weeks = hts.read(days, freq="week", week_start="saturday", week_ending=True)
    assert weeks.dates.strftime("%a %d").tolist() == ["Fri 10", "Fri 17"]
    assert weeks.values.tolist() == [[7, 7]]
    assert weeks.account["rows_set_aside"] == 6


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


def test_other_code_pages_are_asked_for(read):
    data = "date,site,calls\n2024-01-01,Москва,5\n2024-01-02,Новосибирск,5\n".encode("cp1251")
    with pytest.raises(hts.InputError, match="--encoding"):
        read(data)
    assert read(data, encoding="cp1251", structure="site").hierarchy.bottom_keys["site"][0] == "Москва"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,n\n01/02/2024,1\n02/02/2024,1\n", {}, "row 2.*could be day or month first.*--date-order"),
        ("date,n\n13/02/2024,1\n14/02/2024,1\n02/15/2024,1\n", {}, "row 4.*cannot be day-first"),
        ("date,n\n2024-02-01,1\n2024-02-30,1\n2024-02-03,1\n", {}, "row 3.*not a date"),
        ("date;n\n2024-01-01;1.234\n2024-01-02;2.345\n", {}, "thousands or a decimal.*--decimal"),
        ("date,n\n2024-01-01,7\n2024-01-02,<5\n", {}, "row 3.*--suppressed"),
        ("date,n\n2024-01-01,7\n2024-01-02,1,200\n", {}, "row 3 has 3 cells"),
        ('date,n,note\n2024-01-01,7,"open\n2024-01-02,8,x\n', {}, "stray quote"),
        ("time,id\n2024-06-01T23:30:00Z,x\n", {"count_rows": True}, "UTC.*--timezone"),
        (
            "date,n\n1900-01-01,1\n2024-01-01,1\n2024-01-02,1\n2024-01-03,1\n",
            {},
            "row 2.*1900-01-01.*--since 2024-01-01",
        ),
        ("date,n\n2024-01-01,1\n2024-01-02,1\n2024-01-03,1\n9999-12-31,1\n", {}, "row 5.*9999-12-31"),
        ("2024-01-01,7\n2024-01-02,8\n", {}, "no header row"),
        ("date,a,b\n2024-01-01,7,1\n", {}, "several columns of numbers.*--value.*--wide"),
        ("date,age\n2024-01-01,71\n2024-01-01,34\n", {}, "--count-rows"),
        ("seen,left,n\n2024-01-01,2024-01-02,7\n", {}, "several date columns.*--date"),
        ("date,n,n\n2024-01-01,7,1\n", {"value": "n"}, "2 columns named 'n'"),
        ("date,site,n\n2024-01-01,York,7\n", {"where": "site=Yrok"}, "Did you mean 'York'"),
        ("date,level,n\n2024-01-01,x,7\n", {"structure": "level"}, "as LEVEL"),
        ("date,n\n", {}, "no rows"),
        ("", {}, "empty"),
        (b"\x1f\x8b\x08broken", {}, "damaged"),
        (b"PK\x03\x04broken", {}, "workbook"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


def test_flags_settle_what_is_ambiguous(read):
    text = "date;n\n01/02/2024;1.234\n02/02/2024;*\n"
    demand = read(text, date_order="day-first", decimal="comma", suppressed="2")
    assert (demand.freq.name, demand.values.tolist()) == ("day", [[1234, 2]])
    assert np.isnan(read(text, date_order="day-first", decimal="point", suppressed="missing").values[0, 1])


def test_limits_refuse_early(read, monkeypatch):
    monkeypatch.setattr("hts.reading.limits.RATIO_FROM_BYTES", 10**6)
    with pytest.raises(hts.InputError, match="unpacks to more than"):
        read(gzip.compress(b"date,n\n" + b"2024-01-01,1\n" * 10**6))
    wide_apart = pd.DataFrame(
        {"date": np.resize(pd.date_range("1950-01-01", periods=30000), 40000), "id": range(40000)}
    )
    with pytest.raises(hts.InputError, match="40,000 bottom series"):
        hts.read(wide_apart, structure="id", count_rows=True)


@given(st.text("'=+-@a\t", max_size=4))
def test_the_formula_guard_is_undone_exactly(label):
    assert unguard(guard(label)) == label
    assert not guard(label).startswith(tuple("=+-@\t"))
