"""One table, laid out in random combinations of the forms that published files take."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hts
from tests.reading.samples import asked, warnings_of

SITES = {"Ash": "North", "Birch": "North", "Cedar": "South", "Dale": "South", "Elm": "South", "Fir": "West"}
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def month_forms(dates):
    fiscal = dates.year - (dates.month < 4)
    return [
        {"Period": dates.strftime("%b-%y")},
        {"Period": dates.strftime("%Y %B")},
        {"Period": dates.strftime("Return-%B-%Y").str.upper()},
        {"Mois": [f"{FRENCH.split()[date.month - 1]} {date.year}" for date in dates]},
        {"Year": dates.year, "Month": dates.strftime("%B")},
        {"Monat": dates.month, "Jahr": dates.year},
        {"FiscalYear": fiscal, "Month": dates.month},
        {"Year": [f"{year}/{year - 1999}" for year in fiscal], "Month": dates.strftime("%b")},
    ]


def week_forms(dates):
    weeks = dates.isocalendar().reset_index(drop=True)
    return [
        {"Week": dates.strftime("w/c %d %b %Y")},
        {"Week": dates.strftime("%G%V")},
        {"Week": dates.strftime("%G-W%V")},
        {"Jahr": weeks["year"], "KW": weeks["week"]},
    ]


def day_forms(dates):
    return [{"Date": dates.strftime(form)} for form in ("%F", "%d/%m/%Y", "%a %d %b %Y", "%Y%m%d")]


def long_rows(rng, written, values, future):
    """Rows of date cells, region, site and count, perhaps with subtotals and with periods still to come."""
    subtotals, names = rng.choice([None, None, "total", "blank", "code"]), list(SITES)
    rows = []
    for at, when in enumerate(zip(*written.values(), strict=True)):
        counts = dict(zip(names, values[:, at].tolist(), strict=True)) if at < values.shape[1] else None
        for region in dict.fromkeys(SITES.values()):
            own = [name for name in names if SITES[name] == region]
            rows += [[*when, region, name, counts and counts[name]] for name in own]
            labels = {"total": (region, "Total"), "blank": (f"{region} Total", None), "code": (region, region[0])}
            if subtotals:
                rows.append([*when, *labels[subtotals], counts and sum(map(counts.get, own))])
        if subtotals == "code":
            rows.append([*when, "Nation", "Nation", counts and sum(counts.values())])
    frame = pd.DataFrame(rows, columns=[*written, "region", "site", "calls"], dtype=object)
    return frame if future else frame[frame["calls"].notna()]


def reshaped(rng, frame, date):
    """Header rows, body rows, how many columns on the left may be written once, and options."""
    shape = rng.choice(["long", "long", "by site", "sites across", "dates across"])
    if shape == "by site":
        order = frame.groupby(["region", "site"], sort=False, dropna=False).ngroup().argsort(kind="stable")
        frame = frame.iloc[order][["region", "site", *date, "calls"]]
    series = list(dict.fromkeys(map(tuple, frame[["region", "site"]].to_numpy())))
    when = list(dict.fromkeys(map(tuple, frame[date].to_numpy())))
    grid = frame["calls"].to_numpy().reshape(len(when), -1)
    if shape == "dates across" and len(date) == 1 and not when[0][0].isdecimal():
        body = [[*key, *counts] for key, counts in zip(series, grid.T, strict=True)]
        return [["region", "site", *(each[0] for each in when)]], body, 1, {}
    if shape == "sites across" and all(site for _, site in series):
        upper = [None if at and region == series[at - 1][0] else region for at, (region, _) in enumerate(series)]
        header = [[*[None] * len(date), *upper], [*date, *(site for _, site in series)]]
        return header, [[*key, *counts] for key, counts in zip(when, grid, strict=True)], len(date) - 1, {"wide": "*"}
    return [list(frame)], frame.to_numpy().tolist(), len(date) + 1, {}


def written_once(body, columns):
    """The body with repeated cells left blank, and the spans that a spreadsheet would merge."""
    blanked, spans = [list(row) for row in body], {}
    for column in range(columns):
        for at, row in enumerate(body):
            if at and row[column] and row[: column + 1] == body[at - 1][: column + 1]:
                blanked[at][column] = None
                spans[next(reversed(spans))] = at
            else:
                spans[column, at] = at
    return blanked, [(column, top, bottom) for (column, top), bottom in spans.items() if bottom > top]


def save(rng, path, header, body, spans):
    kinds = ["csv", "gz", "zip", "xlsx"] + ["json", "jsonl", "parquet"] * (len(header) == 1)
    kind, titles = rng.choice(kinds), [["Calls by site"], []] * rng.integers(2)
    rows = [*titles, *header, *body]
    text = pd.DataFrame(rows, dtype=object).to_csv(index=False, header=False, sep=str(rng.choice([",", ";"]))).encode()
    records = [json.dumps(dict(zip(header[0], row, strict=True)), default=int) for row in body]
    if kind == "xlsx":
        book, first = openpyxl.Workbook(), len(rows) - len(body) + 1
        for row in rows:
            book.active.append(row)
        for column, top, bottom in spans[: 30 * rng.integers(2)]:
            book.active.merge_cells(None, first + top, column + 1, first + bottom, column + 1)
        book.save(path)
    elif kind == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("export/calls.csv", text)
    elif kind == "parquet":
        pd.read_json(
            io.StringIO("\n".join(records)), lines=True, dtype=False, convert_dates=False, convert_axes=False
        ).to_parquet(path)
    else:
        forms = {"csv": text, "json": f"[{','.join(records)}]".encode(), "jsonl": "\n".join(records).encode()}
        path.write_bytes(forms.get(kind) or gzip.compress(text))


def read_as_advised(path, **options):
    """As a user would who gives each question its likeliest answer."""
    for _ in range(5):
        if not (question := asked(path, **options)):
            break
        options |= question.answers[0].options
    demand = hts.read(path, **options)
    assert not warnings_of(demand)
    return demand


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_gives_the_same_panel_once_its_messages_are_followed(tmp_path, seed):
    rng = np.random.default_rng(seed)
    step, forms = [("MS", month_forms), ("MS", month_forms), ("W-MON", week_forms), ("D", day_forms)][rng.integers(4)]
    dates = pd.date_range(pd.Timestamp("2020-01-01") + pd.Timedelta(days=rng.integers(900)), periods=19, freq=step)
    values = rng.poisson(rng.uniform(20, 900, (len(SITES), 1)), (len(SITES), 16))
    written = rng.choice(forms(dates))
    frame = long_rows(rng, {name: list(cells) for name, cells in written.items()}, values, future=rng.random() < 0.3)
    header, body, columns, options = reshaped(rng, frame, list(written))
    body, spans = written_once(body, columns * rng.integers(2))
    save(rng, tmp_path / "calls", header, body, spans)

    demand = read_as_advised(tmp_path / "calls", structure="region/site", **options)
    assert demand.hierarchy.bottom_keys.to_numpy().tolist() == [[region, site] for site, region in SITES.items()]
    assert demand.dates.equals(dates[:16])
    np.testing.assert_array_equal(demand.values, values)


def rows_of_kind(rng, kind, dates, values):
    """A long table whose rows stand for the `values` in some way, and what a user would first say of it."""
    rows = (
        pd.DataFrame(values.T, dates.rename("date"), pd.Index(SITES, name="site")).stack().rename("calls").reset_index()
    )
    if kind in ("incidents", "vehicles"):
        rows = rows.loc[rows.index.repeat(rows["calls"])].drop(columns="calls").reset_index(drop=True)
        rows = rows.assign(date=rows["date"] + pd.to_timedelta(rng.integers(86_400, size=len(rows)), "s"))
        rows[rng.choice(["Incident Number", "cad_id", "Einsatz"])] = [f"E{at}" for at in rng.permutation(len(rows))]
        rows = rows.loc[rows.index.repeat(rng.integers(1, 4, len(rows)) if kind == "vehicles" else 1)]
        return rows.assign(unit=rng.choice(["Car", "Van", "Bike"], len(rows))), {}
    if kind in ("running", "year to date"):
        rows["calls"] = rows.groupby(["site", rows["date"].dt.year * (kind == "year to date")])["calls"].cumsum()
    if kind in ("blanks between", "zeros between", "copies"):
        between = {"blanks between": None, "zeros between": 0, "copies": rows["calls"]}[kind]
        rows = pd.concat(
            [rows, *(rows.assign(date=rows["date"] + pd.Timedelta(days=day), calls=between) for day in range(1, 7))]
        )
    if kind == "national rows":
        for name, covered in (("Nation", rows), ("Mainland", rows[rows["site"] != "Fir"])):
            rows = pd.concat([rows, covered.groupby("date", as_index=False)["calls"].sum().assign(site=name)])
    return rows, {"count_rows": True} if kind == "counts taken for a log" else {}


DAILY_KINDS = ["incidents", "vehicles", "counts taken for a log", "national rows", "running"]
WEEKLY_KINDS = ["year to date", "blanks between", "zeros between", "copies"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [*DAILY_KINDS, *WEEKLY_KINDS])
def test_any_kind_of_row_gives_the_same_panel_once_its_questions_are_answered(tmp_path, kind, seed):
    rng = np.random.default_rng([seed, *kind.encode()])
    start = pd.Timestamp("2023-10-01") + pd.Timedelta(days=rng.integers(30))
    dates = pd.date_range(start, periods=24, freq="D" if kind in DAILY_KINDS else "7D")
    rates = rng.uniform(1, 4, (len(SITES), 1)) * (1 if kind in ("incidents", "vehicles") else 30)
    values = rng.poisson(rates, (len(SITES), len(dates)))
    rows, options = rows_of_kind(rng, kind, dates, values)
    rows = rows.sample(frac=1, random_state=seed) if rng.random() < 0.5 else rows.sort_values("date", kind="stable")
    timed = " %H:%M:%S" * (kind in ("incidents", "vehicles"))
    rows["date"] = rows["date"].dt.strftime(rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%d %b %Y"]) + timed)
    save(rng, tmp_path / "calls", [list(rows)], rows.astype(object).to_numpy().tolist(), [])

    demand = read_as_advised(tmp_path / "calls", structure="site", **options)
    assert demand.dates.equals(dates)
    np.testing.assert_array_equal(demand.values, values)
