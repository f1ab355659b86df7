import numpy as np
import pandas as pd
import pytest

import hts

RNG = np.random.default_rng(0)
TIMES = pd.Timestamp("2024-10-20", tz="UTC") + pd.to_timedelta(RNG.integers(0, 12 * 86400, 3000), "s")
LOCAL = TIMES.tz_convert("Europe/London")
LOG = pd.DataFrame({"site": RNG.choice(["Môn", "môn ", "Elm", ""], 3000), "note": RNG.choice(["a,b", 'c\n"d"'], 3000)})
FORMS = {
    "iso": ({"at": LOCAL.strftime("%F %T")}, {}),
    "am and pm": ({"at": LOCAL.strftime("%m/%d/%Y %I:%M:%S %p")}, {}),
    "offsets": ({"at": LOCAL.astype(str)}, {"timezone": "Asia/Kolkata"}),
    "written in utc": ({"at": TIMES.strftime("%d/%m/%Y %H:%M UTC")}, {"timezone": "Europe/London"}),
    "two columns": ({"day": LOCAL.strftime("%F"), "time": LOCAL.strftime("%H%M")}, {"date": "day,time"}),
    "a format": ({"at": LOCAL.strftime("%Y%m%d%H%M%S")}, {"date_format": "%Y%m%d%H%M%S"}),
}


def in_small_pieces(monkeypatch):
    for name, size in {
        "files.sources._STREAM_FROM_BYTES": 0,
        "files.sources._BATCH_CELLS": 4000,
        "files.text._HEAD_BYTES": 40_000,
        "files.text._PIECE_BYTES": 30_000,
        "files.json_records._PIECE_BYTES": 60_000,
        "demand.gathering._PENDING_ROWS": 1000,
    }.items():
        monkeypatch.setattr(f"hts.reading.{name}", size)


def assert_read_alike(monkeypatch, path, **options):
    whole = hts.read(path, count_rows=True, **options)
    in_small_pieces(monkeypatch)
    monkeypatch.setattr("hts.reading.demand.repeats._repeated_rows", None)
    gathered = hts.read(path, count_rows=True, **options)
    assert gathered.dates.equals(whole.dates)
    assert gathered.hierarchy.keys.equals(whole.hierarchy.keys)
    np.testing.assert_array_equal(gathered.values, whole.values)
    np.testing.assert_allclose(gathered.repeats.toarray(), whole.repeats.toarray())
    assert sorted(gathered.notes) == sorted(whole.notes)
    assert gathered.account["rows_set_aside"] == whole.account["rows_set_aside"]


@pytest.mark.parametrize("freq", [None, "hour"])
@pytest.mark.parametrize("form", FORMS)
def test_a_log_counted_in_pieces_gives_what_it_gives_whole(tmp_path, monkeypatch, form, freq):
    columns, options = FORMS[form]
    log = LOG.assign(**columns)
    log.loc[[5, 2500], list(columns)] = ""
    (tmp_path / "log.csv").write_text(f"Calls\n{pd.concat([log, log[100:200]]).to_csv(index=False)}Source: made up\n")
    assert_read_alike(monkeypatch, tmp_path / "log.csv", structure="site", exclude="site=Elm", freq=freq, **options)


@pytest.mark.parametrize("kind", ["gzip", "utf-16", "cp1252", "parquet", "jsonl", "folder"])
def test_every_format_is_streamed(tmp_path, monkeypatch, kind):
    log, path = LOG.assign(at=LOCAL.strftime("%F %T")).iloc[[*range(3000), *range(50)]], tmp_path / "log"
    if kind == "folder":
        log.assign(month=log["at"].str[:7]).to_parquet(path, partition_cols=["month"], index=False)
    elif kind == "parquet":
        log.astype({"at": "datetime64[ms]"}).to_parquet(path, index=False)
    elif kind == "jsonl":
        log.to_json(path, orient="records", lines=True)
    else:
        log.to_csv(path, index=False, **{"compression" if kind == "gzip" else "encoding": kind})
    assert_read_alike(monkeypatch, path, structure="site")


@pytest.mark.parametrize(("row", "message"), [("soon,Elm", "row 2802.*'soon'"), ("2024-10-21,a,b", "row 2802 has 3")])
def test_a_fault_far_down_keeps_its_row(tmp_path, monkeypatch, row, message):
    lines = ["at,site", *LOCAL.strftime("%F %T,Elm")]
    (tmp_path / "log.csv").write_text("\n".join([*lines[:2801], row, *lines[2801:]]))
    in_small_pieces(monkeypatch)
    with pytest.raises(hts.InputError, match=message):
        hts.read(tmp_path / "log.csv", count_rows=True, structure="site")
