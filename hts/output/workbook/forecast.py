"""A forecast's sheets."""

import pandas as pd

from hts.jobs.run import Run
from hts.output.figures.outlook import asked_totals, scenario_changes
from hts.output.wording import RANGES, frequency_of


def forecast_sheets(run: Run) -> dict[str, pd.DataFrame]:
    """By title, with the headings that a planner sees."""
    return _level_sheets(run) | _total_sheets(run) | _scenario_sheets(run)


def _level_sheets(run: Run) -> dict[str, pd.DataFrame]:
    forecasts, sheets, stop = run.tables["forecasts.csv"], {}, 0
    figures = {heading: forecasts[name] for name, heading in RANGES.items()}
    if (capacity := run.tables.get("capacity.csv")) is not None:
        figures |= {heading: capacity[name] for name, heading in _capacity_headings(run).items()}
    for name, size in run.record["data"]["levels"].items():
        rows = slice(stop, stop := stop + size * run.record["settings"]["horizon"])
        own = [key for key in run.keys if forecasts[key].iloc[rows.start] != "(all)"]
        sheets[name] = _view({each: forecasts[each] for each in (*own, "date")} | figures)[rows]
    return sheets


def _total_sheets(run: Run) -> dict[str, pd.DataFrame]:
    """Weeks are here whether or not they were asked for, and the days of an hourly run are the levels' sheets."""
    sheets = {}
    if (weeks := run.tables.get("report/totals_week.parquet")) is not None:
        sheets["Weekly totals"] = _totals(weeks, run, "Days")
    periods = frequency_of(run.record.get("by_the_hour", run.record)).noun.capitalize() + "s"
    for name, table in asked_totals(run).items():
        if f"report/totals_{name}.parquet" not in run.tables:
            sheets[f"Totals by {name}"] = _totals(table, run, periods)
        if (under := run.tables.get(f"scenario_totals_{name}.csv")) is not None:
            sheets[f"Scenarios by {name}"] = _totals(under, run, periods)
    return sheets


def _scenario_sheets(run: Run) -> dict[str, pd.DataFrame]:
    sheets = {}
    if (scenarios := scenario_changes(run)) is not None:
        sheets["Scenarios in all"] = _headed(scenarios, run, RANGES | {"change": "Against the plain forecast"})
    if (capacity := run.tables.get("scenario_capacity.csv")) is not None:
        headings = {"date": "date", "mean": "Expected", **_capacity_headings(run)}
        sheets["Scenario capacity"] = _headed(capacity, run, headings)
    return sheets


def _capacity_headings(run: Run) -> dict[str, str]:
    share = f"{100 * run.record['settings']['service_level']:g}%"
    return {"demand_to_cover": f"To cover {share}", "units": "Crews or sessions"}


def _totals(table: pd.DataFrame, run: Run, periods: str) -> pd.DataFrame:
    return _headed(table, run, {"shift": "Shift", "date": "From", "last_date": "To", "periods": periods, **RANGES})


def _headed(table: pd.DataFrame, run: Run, headings: dict[str, str]) -> pd.DataFrame:
    """The labels, and those of these columns that the table has."""
    names = [name for name in ("scenario", "level", *run.keys, *headings) if name in table]
    return _view({headings.get(name, name): table[name] for name in names})


def _view(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """With no copy, since the largest tables are too long for a sheet and are only measured."""
    return pd.DataFrame(columns, copy=False)
