"""`hts.monitor` and `hts.sickness_availability`."""

from typing import Any

import pandas as pd

from hts.api.reading import options_for
from hts.api.result import Result
from hts.data.demand import Demand, long_frame
from hts.monitoring.availability import sickness
from hts.options.commands import MONITOR
from hts.options.context import CalendarOptions
from hts.options.monitoring import MonitorOptions
from hts.pipeline.context import Context
from hts.pipeline.monitor import run_monitor, weekday_shares
from hts.pipeline.run import Progress, no_progress


class Monitoring(Result):
    @property
    def alarms(self) -> pd.DataFrame:
        """One row for each event and date, named by the most specific series that explains it."""
        return self.tables["alarms"]

    def __repr__(self) -> str:
        watched = self.record["monitor"]
        return f"<Monitoring: {len(self.alarms):,} alarms from {watched['first']} to {watched['last']}>"


def monitor(demand: Demand, *, progress: Progress = no_progress, **options: Any) -> Monitoring:
    """Find where and when demand was unusually high, judging each date by earlier ones only.

    Keywords are the flags of `hts monitor --help`, such as `detector` and `false_alarm_every`;
    `--from` is `from_`.
    """
    return Monitoring(run_monitor(demand, options_for(demand, options, MONITOR), progress))


def sickness_availability(
    demand: Demand, *, weeks: int | None = None, holidays: str | None = None, calendar: Any = None
) -> pd.DataFrame:
    """Every series' `observed` count, its weekday's `availability` over past `weeks`, and their ratio, `sickness`."""
    given = options_for(demand, {"availability_weeks": weeks, "holidays": holidays, "calendar": calendar}, MONITOR)
    observed, context = (
        demand.hierarchy.aggregate(demand.values),
        Context.of_calendar(CalendarOptions.pick(given), demand),
    )
    shares = weekday_shares(demand, context, observed, MonitorOptions.pick(given).availability_weeks)
    columns = {"observed": observed, "availability": shares, "sickness": sickness(observed, shares)}
    return long_frame(demand.hierarchy.keys, demand.dates, **columns)
