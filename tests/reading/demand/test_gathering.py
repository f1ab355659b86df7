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


def test_a_log_gives_what_pandas_counts_and_the_ledger_cites_rows_that_are_alike(tmp_path):
    log = LOG.assign(at=LOCAL.strftime("%F %T"), site=RNG.choice(["Elm", "Oak"], 3000))
    log.loc[[3, 9, 20], ["at", "site"]] = "", "Elm"
    log.drop(columns="note").to_csv(tmp_path / "log.csv", index=False)
    demand = hts.read(tmp_path / "log.csv", count_rows=True, structure="site")
    np.testing.assert_array_equal(demand.values, pd.crosstab(log["site"], log["at"].str[:10]).drop(columns=""))
    assert demand.account["set_aside"][0]["examples"] == [f"log.csv, row {row}" for row in (5, 11, 22)]


@pytest.mark.parametrize("streamed", [False, True])
def test_notes_count_the_rows_of_the_file_and_empty_lines_lack_no_date(tmp_path, monkeypatch, streamed):
    ages = np.resize(["5", "40", "80", "unknown"], 3000)
    (tmp_path / "log.csv").write_text("at,age\n" + "\n\n".join(LOCAL.strftime("%F %T,") + ages))
    if streamed:
        in_small_pieces(monkeypatch)
    notes = hts.read(tmp_path / "log.csv", count_rows=True, structure="age").notes
    assert any(note.startswith("750 rows have no usable age") for note in notes)
    assert not any("Without them" in note for note in notes)


def test_impossible_minutes_are_not_hidden_among_the_rest_of_their_hour():
    log = pd.DataFrame({"day": "2024-10-21", "time": ["0815"] * 9 + ["0875"]})
    with pytest.raises(hts.InputError, match=r"row 10.*'0875' is not a time"):
        hts.read(log, count_rows=True, date="day,time", freq="hour")
