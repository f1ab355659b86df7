"""A forecast by the hour as the documents read it: by day, with its hours beside that."""

import pandas as pd

from hts.data.frequency import HOURS, on_the_clock
from hts.jobs.key_names import as_computed
from hts.jobs.run import Run

_BY_PERIOD = ("forecasts.csv", "capacity.csv")


def by_day(run: Run) -> Run:
    """Day totals stand for the forecasts, whose own tables move under `hours/`. Any other run keeps its tables."""
    run = as_computed(run).abridged()
    record, data = run.record, run.record["data"]
    if record["kind"] not in ("forecast", "crews") or data["freq"] not in HOURS:
        return run
    tables = {f"hours/{name}" if name in _BY_PERIOD else name: table for name, table in run.tables.items()}
    for name in ("day", "week", "horizon"):
        tables[f"report/totals_{name}.parquet"] = _in_days(tables[f"report/totals_{name}.parquet"], HOURS[data["freq"]])
    tables["forecasts.csv"] = tables["report/totals_day.parquet"]
    settings = record["settings"] | {"horizon": len(tables["forecasts.csv"]) // data["series"]}
    return Run(record | {"data": data | {"freq": "day"}, "settings": settings, "by_the_hour": record}, tables)


def _in_days(totals: pd.DataFrame, hours: int) -> pd.DataFrame:
    """`periods` become days on the clock, so that a day of 23 hours is still a whole one."""
    first, last = (on_the_clock(pd.DatetimeIndex(totals[name])).floor(f"{hours}h") for name in ("date", "last_date"))
    days = (last + pd.Timedelta(hours=hours) - first) / pd.Timedelta(days=1)
    return totals.assign(date=first.normalize(), last_date=last.normalize(), periods=days)
