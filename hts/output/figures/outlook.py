"""What a forecast expects: in all, against last year, by longer periods, and as capacity."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.wording import RANGES, frequency_of, period, series_names, span

MOST_PLACES = 40
_MOST_CAPACITY_ROWS = 16
_ASKED = re.compile(r"totals_(?!horizon)(\w+)\.csv")
BAND = {name: RANGES[name] for name in ("mean", "q05", "q95")}


def places_level(levels: dict[str, int]) -> str | None:
    """The finest level of the first nested chain that is small enough to read, or else the first that is."""
    readable = [name for name, size in levels.items() if 1 < size <= MOST_PLACES]
    chain = [name for name in readable if "*" not in name and f"{name}/".startswith(f"{readable[0]}/")]
    return next(iter([*chain[::-1], *readable]), None)


def grid(table: pd.DataFrame, column: str, series: int) -> np.ndarray:
    """(series, dates), from a long table of one series after another."""
    return table[column].to_numpy(float).reshape(series, -1)


def dates_of(table: pd.DataFrame, series: int) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(table["date"].iloc[: len(table) // series])


def shown_rows(run: Run) -> np.ndarray:
    """Where the series whose history the run keeps stand among all series."""
    levels = run.tables["report/series.parquet"]["level"].unique()
    return np.flatnonzero(run.tables["report/totals_horizon.parquet"]["level"].isin(levels))


def whole_periods(run: Run) -> np.ndarray:
    """A forecast by the hour may begin and end with a part of a day."""
    total = run.tables["forecasts.csv"].head(run.record["settings"]["horizon"])
    return (total["periods"] == 1).to_numpy() if "periods" in total else np.ones(len(total), bool)


def year_before(run: Run) -> np.ndarray:
    """Where in the history each forecast date stands 52 weeks, or twelve months, earlier; -1 if it does not."""
    past = dates_of(run.tables["report/history.parquet"], len(run.tables["report/series.parquet"]))
    future = dates_of(run.tables["forecasts.csv"], run.record["data"]["series"])
    if run.record["data"]["freq"] in ("month", "quarter"):
        return past.to_period("M").get_indexer(future.to_period("M") - 12)
    return past.get_indexer(future - pd.Timedelta(weeks=52))


def against_last_year(run: Run, steps: slice = slice(None)) -> pd.DataFrame:
    """For every series: how many `periods` of these `steps` are known a year before, what they had then (`before`),
    and the `ratio` of their forecast to that.
    """
    count, rows, at = run.record["data"]["series"], shown_rows(run), year_before(run)[steps]
    mean = grid(run.tables["forecasts.csv"], "mean", count)[rows, steps]
    actual = grid(run.tables["report/history.parquet"], "actual", len(rows))[:, at]
    known = (at >= 0) & whole_periods(run)[steps] & ~np.isnan(actual)
    before = actual.sum(axis=1, where=known)
    ratio = mean.sum(axis=1, where=known) / np.where(before > 0, before, np.nan)
    return pd.DataFrame({"periods": known.sum(axis=1), "before": before, "ratio": ratio}, rows).reindex(range(count))


def asked_totals(run: Run) -> dict[str, pd.DataFrame]:
    """What `--totals` gave, by the period's name."""
    found = {match[1]: table for name, table in run.tables.items() if (match := _ASKED.fullmatch(name))}
    return dict(sorted(found.items(), key=lambda each: (-len(each[1]), each[0])))


def _window_names(totals: pd.DataFrame, freq: Frequency) -> list[str]:
    """For the rows of a table of totals. A part of a month or a year is named by the dates that it holds."""
    if "shift" in totals:
        return [f"{start:%a} {period(start, freq)}, {shift}" for start, shift in totals[["date", "shift"]].to_numpy()]
    ends = zip(totals["date"], totals.get("last_date", totals["date"]), strict=True)
    return [span(first, last, freq) for first, last in ends]


def totals_of(run: Run, totals: pd.DataFrame, series: int = 0, freq: Frequency | None = None) -> pd.DataFrame:
    """One series' rows of a table of totals or of forecasts, whose dates are the data's own or those of `freq`."""
    windows = len(totals) // run.record["data"]["series"]
    own = totals.iloc[series * windows : (series + 1) * windows]
    names = _window_names(own, freq or frequency_of(run.record.get("by_the_hour", run.record)))
    return pd.DataFrame({"Dates": names, **{heading: own[name].to_numpy() for name, heading in BAND.items()}})


def scenario_changes(run: Run) -> pd.DataFrame | None:
    """Every series in all under each scenario, with its `change` from the plain forecast."""
    if (scenarios := run.tables.get("report/scenarios_horizon.parquet")) is None:
        return None
    plain = run.tables["report/totals_horizon.parquet"]["mean"]
    return scenarios.assign(change=scenarios["mean"] - np.resize(plain, len(scenarios)))


def capacity_tables(run: Run) -> dict[str, Any]:
    """Averages over the dates for the first levels, at least as far as the places: plain, and under each scenario."""
    if (capacity := run.tables.get("hours/capacity.csv", run.tables.get("capacity.csv"))) is None:
        return {}
    levels = run.record["data"]["levels"]
    sizes = np.cumsum(list(levels.values()))
    through_places = sizes[list(levels).index(places_level(levels) or "total")]
    most = through_places if _MOST_CAPACITY_ROWS < through_places <= 2 * MOST_PLACES else _MOST_CAPACITY_ROWS
    horizon = len(capacity) // sizes[-1]

    def averaged(table: pd.DataFrame) -> pd.DataFrame:
        upper = table.head(horizon * int(sizes[sizes <= most].max()))
        by_series = upper.groupby(np.arange(len(upper)) // horizon)
        headings = {"mean": "Expected", "demand_to_cover": "To cover", "buffer": "Buffer", "units": "Crews or sessions"}
        means = by_series[list(headings)].mean().rename(columns=headings)
        means.insert(0, "Series", series_names(upper[::horizon], run.keys))
        return means.assign(**{"At the peak": by_series["units"].max()})

    plain, scenarios = averaged(capacity), {}
    if (under := run.tables.get("scenario_capacity.csv")) is not None:
        for name, own in under.groupby("scenario", observed=True, sort=False):
            table = scenarios[name] = averaged(own)
            table["Change at the peak"] = table["At the peak"] - plain["At the peak"]
    noun = frequency_of(run.record.get("by_the_hour", run.record)).noun
    return {"plain": plain, "scenarios": scenarios, "noun": noun}
