"""The tables that the pack's page and its workbook both hold."""

import pandas as pd

from hts.jobs.run import Run
from hts.output.figures.outlook import BAND
from hts.output.pack.results import Results
from hts.output.wording import frequency_of, span

_MOST_FORECASTS = 12


def glance(results: Results, rows: pd.DataFrame, heading: str = "Area") -> pd.DataFrame:
    """Rows of `Results.series`. A comparison that no row has is left out."""
    table = {heading: rows["name"], **{name: rows[column] for column, name in BAND.items()}}
    table["Against last year, %"] = 100 * (rows["ratio"] - 1)
    if results.review:
        table["Last forecast against actual, %"] = _above(rows["expected"], rows["actual"])
    if results.changes:
        table["Change in the forecast, %"] = rows["percent"]
    return pd.DataFrame(table).dropna(axis="columns", how="all")


def whole_and_areas(results: Results) -> pd.DataFrame:
    return pd.concat([results.series.head(1), results.areas])


def outcome(rows: pd.DataFrame, heading: str = "Area") -> pd.DataFrame:
    """How the last forecast did, for rows of `Results.series`."""
    table = {heading: rows["name"], "Expected": rows["expected"], "Actual": rows["actual"]}
    return pd.DataFrame(table | {"Against what happened, %": _above(rows["expected"], rows["actual"])})


def movement(rows: pd.DataFrame, heading: str = "Area") -> pd.DataFrame:
    """How the forecast moved, for rows of `Results.series`."""
    headings = {"name": heading, "before": "Before", "after": "Now", "change": "Change"}
    return rows[[*headings, "percent"]].rename(columns=headings | {"percent": "Change as a share, %"})


def track_record(review: Run) -> pd.DataFrame:
    """The whole service, the latest first. Each date counts once, against the last forecast that was made of it."""
    rows, freq = review.tables["review.csv"], frequency_of(review.record)
    rows = rows[rows["level"] == "total"].drop_duplicates("date", keep="last").dropna(subset="actual")
    by_origin = rows.assign(inside=rows["actual"].between(rows["q05"], rows["q95"])).groupby("origin")
    sums, ends = by_origin[["mean", "actual"]].sum(), by_origin["date"].agg(["first", "last"])
    table = {
        "Dates": [span(first, last, freq) for first, last in zip(ends["first"], ends["last"], strict=True)],
        "Expected": sums["mean"],
        "Actual": sums["actual"],
        "Against what happened, %": _above(sums["mean"], sums["actual"]),
        "90% range held, %": 100 * by_origin["inside"].mean(),
    }
    return pd.DataFrame(table)[::-1].head(_MOST_FORECASTS).reset_index(drop=True)


def _above(expected: pd.Series, actual: pd.Series) -> pd.Series:
    return 100 * (expected / actual.where(actual > 0) - 1)
