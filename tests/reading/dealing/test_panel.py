"""Reading in parts gives what reading whole gives. The data are made up, and every size that matters is lowered."""

import gzip
import json
import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import hts
from hts.data.mapped import is_mapped
from hts.errors import InputError
from hts.reading.dealing.task import read_bucket

STRUCTURE = "region/site*priority"
SITES = {"Ash": "North", "Birch": "North", "Cedar": "North", "Elm": "South", "Fir": "South", "Oak": "West"}


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    for name, size in {
        "dealing.sizes.LARGE_CELLS": 1,
        "dealing.panel._FEWEST_BUCKETS": 4,
        "dealing.buckets._ROWS_AT_ONCE": 1000,
        "files.sources._BATCH_CELLS": 600,
        "files.text._HEAD_BYTES": 4000,
        "files.text._PIECE_BYTES": 12_000,
        "files.text._FOOT_BYTES": 200,
    }.items():
        monkeypatch.setattr(f"hts.reading.{name}", size)


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr("hts.api.reading.available_bytes", lambda: 0)


def counts(dates=None, mean=6.0):
    dates = pd.date_range("2024-01-01", periods=70) if dates is None else dates
    rows = pd.MultiIndex.from_product([dates, SITES, ["Red", "Amber"]], names=["date", "site", "priority"])
    rows = rows.to_frame(index=False)
    rows.insert(1, "region", rows["site"].map(SITES))
    return rows.assign(calls=np.random.default_rng(0).poisson(mean * (1 + np.arange(len(rows)) % 12 / 5)))


def some(rows, share=0.1, seed=1):
    return np.random.default_rng(seed).random(len(rows)) < share


def changed(rows, where, **cells):
    return rows.assign(**{name: rows[name].astype(object).mask(where, cell) for name, cell in cells.items()})


def across(rows):
    dated = rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d"))
    return dated.pivot(index=["region", "site", "priority"], columns="date", values="calls").reset_index()


def hours(start, zone=None):
    return counts(pd.date_range(start, periods=24 * 5, freq="h", tz=zone))


def on_the_clock(rows):
    return rows.assign(date=rows["date"].dt.tz_localize(None))


def written(rows, path):
    if path.suffix == ".parquet":
        rows.to_parquet(path, row_group_size=300)
    elif path.suffix == ".jsonl":
        rows.assign(date=rows["date"].astype(str)).to_json(path, orient="records", lines=True)
    else:
        rows.to_csv(path, index=False)
    return path


def notes_of(demand):
    """One bucket cannot show how columns nest, so no structure is suggested for those that are summed over."""
    return sorted((note.partition(" To forecast ")[0], type(note).__name__) for note in demand.notes)


def assert_same(source, **options):
    options = {"structure": STRUCTURE} | options
    whole, dealt = hts.read(source, **options), hts.read(source, split_by="site", jobs=1, **options)
    assert is_mapped(dealt.values) and not is_mapped(whole.values), dealt.notes[-1]
    pd.testing.assert_frame_equal(dealt.hierarchy.keys, whole.hierarchy.keys)
    pd.testing.assert_index_equal(dealt.dates, whole.dates)
    for name in ("values", "absent", "clock_changes"):
        np.testing.assert_array_equal(getattr(dealt, name), getattr(whole, name), name)
    np.testing.assert_equal(*(each.repeats is None or each.repeats.toarray() for each in (dealt, whole)))
    np.testing.assert_equal(*(each.summed_gaps and asdict(each.summed_gaps) for each in (dealt, whole)))
    for name in ("freq", "name", "signed", "sources", "settings", "row"):
        assert getattr(dealt, name) == getattr(whole, name), name
    assert json.dumps(dealt.account) == json.dumps(whole.account)
    assert notes_of(dealt) == notes_of(whole)
    return dealt


def total_over(*columns):
    kept = [name for name in ("date", "region", "site", "priority") if name not in columns]
    return ROWS.groupby(kept, as_index=False)["calls"].sum().assign(**dict.fromkeys(columns, "Total"))[list(ROWS)]


ROWS = counts()
DAY, SITE = ROWS["date"].dt.dayofyear, ROWS["site"]
AREAS = pd.DataFrame({"site": list(SITES), "area": list("AABBCC"), "town": list("PQRSTU")})
CASES = {
    "plain": (ROWS, {}),
    "flat": (ROWS[ROWS["priority"] == "Red"].drop(columns=["region", "priority"]), {"structure": "site"}),
    "no zeros": (counts(mean=0.1).query("calls > 0"), {}),
    "missing dates": (ROWS[~DAY.isin([20, 21, 40])], {}),
    "a date in one series alone": (ROWS[(DAY != 30) | (SITE == "Oak")], {}),
    "series that start and stop": (ROWS[np.where(SITE == "Ash", DAY > 50, DAY < 66)], {}),
    "weeks with gaps": (ROWS[~DAY.isin([1, 20])], {"freq": "week"}),
    "weekly rows": (counts(pd.date_range("2023-01-02", periods=60, freq="7D")), {}),
    "day first, shown by one series": (
        ROWS[(ROWS["date"].dt.day < 13) | (SITE == "Oak")].assign(date=ROWS["date"].dt.strftime("%d/%m/%Y")),
        {},
    ),
    "dates in parts": (
        ROWS.assign(year=2024, month=ROWS["date"].dt.month, day=ROWS["date"].dt.day).drop(columns="date"),
        {"value": "calls", "where": "month=2"},
    ),
    "since and until": (
        ROWS[(SITE != "Elm") | (ROWS["priority"] == "Red") | (DAY > 60)],
        {"since": "2024-01-09", "until": "2024-02-20"},
    ),
    "filters": (ROWS, {"where": ["site=ash", "site=*r*"], "exclude": "priority=Amber"}),
    "a star in a label": (changed(ROWS, SITE == "Ash", site="*i*"), {"exclude": "site=*i*"}),
    "spellings": (changed(changed(ROWS, SITE == "Ash", region="NORTH "), some(ROWS), priority="red"), {}),
    "slips": (changed(ROWS, (SITE == "Birch") & (DAY == 9), site="Birchh"), {}),
    "renames": (
        changed(ROWS, (SITE == "Elm") & (DAY > 30), site="elm", calls=np.nan),
        {"rename": ["site:Elm=fir", "region:West=Far"]},
    ),
    "lookup": (ROWS.drop(columns="region"), {"structure": "area/site*priority", "lookup": AREAS, "exclude": "town=Q"}),
    "blank counts": (changed(ROWS, some(ROWS) | (DAY > 67), calls=None), {}),
    "blank and zero at the end": (
        changed(changed(ROWS, DAY > 67, calls=0), (DAY > 68) & (SITE != "Oak"), calls=None),
        {},
    ),
    "blank labels and dates": (
        changed(
            changed(changed(ROWS, some(ROWS), site=None), some(ROWS, 0.03, 2), date=None),
            some(ROWS, seed=3),
            calls=None,
        ),
        {"blanks": "unknown"},
    ),
    "suppressed": (changed(ROWS.astype({"calls": str}), ROWS["calls"] < 5, calls="<5"), {"suppressed": "2"}),
    "thousands in one series": (
        changed(ROWS.assign(calls=(ROWS["calls"] + 900).astype(str)), SITE == "Oak", calls="1,002"),
        {},
    ),
    "signed fractions": (ROWS.assign(calls=(ROWS["calls"] - 7) / 4), {"allow_negative": True}),
    "rows loaded twice": (pd.concat([ROWS, ROWS[DAY.between(30, 33)]]), {}),
    "every row four times": (pd.concat([ROWS[DAY < 30]] * 4), {}),
    "a column to sum over": (ROWS, {"structure": "region/site"}),
    "a sum among the labels": (
        pd.concat(
            [
                ROWS,
                ROWS.groupby(["date", "priority"], as_index=False)["calls"].sum().assign(region="Wales", site="Wales"),
            ]
        ),
        {},
    ),
    "totals that are left out": (
        pd.concat([ROWS, ROWS[SITE == "Ash"].assign(site="Total")]),
        {"exclude": "site=Total"},
    ),
    "totals at two levels": (pd.concat([ROWS, total_over("site"), total_over("region", "site")]), {}),
    "a total over a column that is summed": (pd.concat([total_over("priority"), ROWS]), {"structure": "region/site"}),
    "totals that are a little out": (
        pd.concat(
            [
                changed(ROWS, some(ROWS, 0.01), calls=None),
                changed(total := total_over("priority"), some(total, 0.03), calls=1),
            ]
        ),
        {},
    ),
    "labels that only sound like totals": (changed(ROWS, SITE == "Ash", site="All Saints"), {}),
    "a total by another name": (pd.concat([ROWS, total_over("region", "site").replace("Total", "All Wales")]), {}),
    "totals as labels": (pd.concat([ROWS, total_over("site")]), {"keep_totals": True}),
    "values that only rise": (ROWS.assign(calls=ROWS.groupby(["site", "priority"])["calls"].cumsum()), {}),
    "values for a week": (changed(ROWS, DAY % 7 != 1, calls=None), {"values_per": "week"}),
    "ages": (
        ROWS.assign(age=np.arange(len(ROWS)) % 90),
        {"structure": "site*age", "value": "calls", "age_bands": "18,65"},
    ),
    "a series in each column": (
        ROWS.pivot(index=["date", "region", "site"], columns="priority", values="calls").reset_index(),
        {"wide": "Red,Amber"},
    ),
    "dates across": (across(ROWS), {}),
    "dates across, with blanks": (across(changed(ROWS, some(ROWS) | (DAY > 67) | (SITE == "Fir"), calls=None)), {}),
    "hours in a zone": (hours("2024-10-25", "Europe/London"), {"freq": "hour", "timezone": "Europe/London"}),
    "an hour written twice": (
        on_the_clock(hours("2024-10-25", "Europe/London")),
        {"freq": "hour", "timezone": "Europe/London"},
    ),
    "an hour to halve": (hours("2024-10-25"), {"freq": "hour", "timezone": "Europe/London"}),
    "clocks with no zone": (on_the_clock(hours("2024-03-29", "Europe/London")), {"freq": "hour"}),
    "hours into days": (hours("2024-05-01"), {}),
}


@pytest.mark.parametrize("case", CASES)
def test_a_shuffled_csv_file_is_read_as_it_is_whole(case, tmp_path):
    rows, options = CASES[case]
    assert_same(written(rows.sample(frac=1, random_state=0), tmp_path / "calls.csv"), **options)


@pytest.mark.parametrize("case", list(CASES)[::4])
def test_so_is_a_parquet_file_in_order(case, tmp_path):
    rows, options = CASES[case]
    assert_same(written(rows, tmp_path / "calls.parquet"), **options)


def test_files_of_several_kinds_are_read_together(tmp_path):
    rows = ROWS.assign(date=ROWS["date"].dt.date, site=SITE.astype(pd.CategoricalDtype([*SITES, "Total"])))
    pieces = {"a.csv.gz": DAY < 30, "b.parquet": DAY.between(28, 50), "c.jsonl": DAY > 50}
    files = [written(rows[own], tmp_path / name) for name, own in pieces.items()]
    assert assert_same(files, since="2024-01-03").repeats.sum() == ROWS["calls"][DAY.isin([28, 29])].sum()


def test_a_folder_gives_its_labels(tmp_path):
    ROWS.to_parquet(tmp_path / "calls", partition_cols=["region"])
    assert_same(tmp_path / "calls")


def test_titles_footnotes_and_empty_rows_keep_the_rows_numbers(tmp_path):
    lines = ROWS.to_csv(index=False, sep=";").splitlines()
    text = "\r\n".join(["Calls in Môn", "", *lines[:500], "", *lines[500:], "", "Source: made up"])
    (path := tmp_path / "calls.csv.gz").write_bytes(gzip.compress(text.encode("cp1252")))
    assert assert_same(path).account["set_aside"][0]["examples"] == ["calls.csv.gz, row 503"]


def test_many_labels_and_an_identifier(tmp_path, monkeypatch):
    for module in ("dealing.dealer", "demand.breakdowns"):
        monkeypatch.setattr(f"hts.reading.{module}.MOST_IN_A_LONG_FILE", 4)
    rows = ROWS.assign(reference=[f"R{number}" for number in range(len(ROWS))])
    rows = pd.concat([rows, rows[DAY == 5], rows[DAY == 9].assign(reference="late")])
    dealt = assert_same(written(rows, tmp_path / "calls.csv"), exclude="site=Oak", rename="site:Elm=Fir")
    assert dealt.repeats.sum(axis=0).nonzero()[0].tolist() == [4]


def test_the_workers_make_no_difference_and_need_no_file(tmp_path, monkeypatch):
    path, stages = written(CASES["lookup"][0], tmp_path / "calls.parquet"), {}
    lookup = written(AREAS, tmp_path / "areas.parquet")

    def elsewhere(*arguments):
        return pickle.loads(pickle.dumps(read_bucket(*pickle.loads(pickle.dumps(arguments)))))

    def progress(stage, done, total):
        stages[stage] = done / total

    options = CASES["lookup"][1] | {"split_by": "area", "progress": progress, "lookup": lookup}
    one = hts.read(path, jobs=1, **options)
    monkeypatch.setattr("hts.reading.dealing.panel.read_bucket", elsewhere)
    two = hts.read(path, jobs=2, **options)
    np.testing.assert_array_equal(one.values, two.values)
    assert (one.notes, one.account, two.split_by) == (two.notes, two.account, "area")
    assert list(stages.values()) == [1, 1]


FAULTS = {
    "date": (changed(ROWS, ROWS.index == 700, date="soon"), {}),
    "count": (changed(ROWS, ROWS.index == 700, calls="many"), {}),
    "negative": (changed(ROWS, ROWS.index == 700, calls=-2), {}),
    "stray": (changed(ROWS, ROWS.index == 700, date=pd.Timestamp("1990-01-01")), {}),
    "filter": (ROWS, {"where": "site=Ashe"}),
    "rename": (ROWS, {"rename": "site:Ashe=Elm"}),
    "total": (pd.concat([ROWS, total_over("site").assign(calls=1)]), {}),
    "no rows": (ROWS, {"where": ["site=Ash", "region=West"]}),
    "lookup": (ROWS, {"lookup": AREAS[:-1]}),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gets_the_same_words_and_row(fault, tmp_path, request):
    rows, options = FAULTS[fault]
    path = written(rows, tmp_path / "calls.csv")
    with pytest.raises(InputError) as whole:
        hts.read(path, structure=STRUCTURE, **options)
    request.getfixturevalue("no_room")
    with pytest.raises(InputError) as dealt:
        hts.read(path, structure=STRUCTURE, jobs=1, **options)
    assert str(dealt.value) == str(whole.value)


UNSERVED = {
    "--exclude": (pd.concat([ROWS[DAY > 3], total_over("priority")]), {"structure": "region/site"}),
    "--blanks unknown": (changed(ROWS, ROWS["priority"] == "Amber", site=None), {}),
    "own counts": (CASES["values that only rise"][0], {"running_totals": True}),
    "--decimal": (
        changed(CASES["thousands in one series"][0], SITE == "Ash", calls="0,5"),
        {"exclude": "site=Ash"},
    ),
    "--structure": (ROWS, {"structure": None}),
}


@pytest.mark.parametrize("mend", UNSERVED)
def test_what_needs_every_row_is_read_whole_or_refused(mend, tmp_path, request):
    rows, options = UNSERVED[mend]
    path, options = written(rows, tmp_path / "calls.csv"), {"structure": STRUCTURE, "jobs": 1} | options
    whole, asked = hts.read(path, **options), hts.read(path, split_by="site", **options)
    np.testing.assert_array_equal(asked.values, whole.values)
    assert asked.notes[:-1] == whole.notes and "read whole" in asked.notes[-1]
    request.getfixturevalue("no_room")
    with pytest.raises(InputError, match=f"too large to read whole.*{mend}"):
        hts.read(path, **options)


def test_the_limit_on_series_applies_to_a_bucket(tmp_path, monkeypatch):
    monkeypatch.setattr("hts.reading.files.limits.BOTTOM_SERIES", 8)
    demand = hts.read(written(ROWS, tmp_path / "calls.csv"), structure=STRUCTURE, jobs=1)
    assert is_mapped(demand.values) and demand.values.sum() == ROWS["calls"].sum()
