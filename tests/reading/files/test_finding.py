import io
import sys
import zipfile

import pytest

import hts
from tests.reading.samples import CLEAN, assert_clean

TEXT = CLEAN.to_csv(index=False)


def test_a_folder_of_files_and_a_zip_of_them(tmp_path):
    folder = tmp_path / "months"
    folder.mkdir()
    CLEAN[:5].to_csv(folder / "a.csv", index=False)
    CLEAN[5:].to_excel(folder / "b.xlsx", index=False)
    CLEAN[:0].to_csv(folder / "0.csv", index=False)
    for name in ("README.txt", ".DS_Store", "~$b.xlsx"):
        (folder / name).write_text("Not a table")
    with zipfile.ZipFile(tmp_path / "months.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, f"months/{path.name}")
    for source in (folder, tmp_path / "months.zip"):
        demand = hts.read(source, structure="site")
        assert_clean(demand)
        assert any("not read" in note and "README.txt" in note for note in demand.notes)
    assert hts.read(tmp_path / "months.zip#a.csv").account["rows_in"] == 5
    with pytest.raises(hts.InputError, match=r"member 'c\.csv'"):
        hts.read(tmp_path / "months.zip#c.csv")


def test_partitioned_parquet_even_where_two_partitions_are_alike(tmp_path):
    CLEAN.to_parquet(tmp_path / "calls", partition_cols=["site"], index=False)
    assert_clean(hts.read(tmp_path / "calls", structure="site"))
    CLEAN.assign(calls=1).to_parquet(tmp_path / "ones", partition_cols=["site"], index=False)
    assert hts.read(tmp_path / "ones", structure="site").values.sum() == 12


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    demand = hts.read("-", structure="site")
    assert_clean(demand)
    assert list(demand.sources) == ["standard input"]


def test_an_empty_folder_is_named(tmp_path):
    with pytest.raises(hts.InputError, match="holds no files"):
        hts.read(tmp_path)
