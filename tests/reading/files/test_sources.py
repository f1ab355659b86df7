import datetime as dt
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xlwt
from pyarrow import parquet

import hts
from tests.reading.samples import CLEAN, assert_clean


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


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [(b"\x1f\x8b\x08broken", {}, "damaged")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


def test_parquet_with_lists_decimals_and_bytes(tmp_path):
    columns = {
        "date": CLEAN["date"],
        "site": [label.encode() for label in CLEAN["site"]],
        "calls": [Decimal(f"{count}.000") for count in CLEAN["calls"]],
        "tags": [["x"], ["y", "z"]] * 6,
    }
    pd.DataFrame(columns).to_parquet(tmp_path / "a.parquet")
    assert_clean(hts.read(tmp_path / "a.parquet", structure="site"))


@pytest.mark.parametrize("zone", ["UTC", "Etc/UTC", "+00:00", "Etc/GMT", "Zulu"])
def test_every_spelling_of_utc_asks_for_the_zone(tmp_path, zone):
    stamps = pa.array(pd.date_range("2024-06-01 23:30", periods=3), pa.timestamp("us", zone))
    parquet.write_table(pa.table({"date": stamps, "n": [5] * 3}), tmp_path / "a.parquet")
    with pytest.raises(hts.InputError, match="--timezone"):
        hts.read(tmp_path / "a.parquet")
    assert hts.read(tmp_path / "a.parquet", timezone="Europe/London").dates[0].day == 2
