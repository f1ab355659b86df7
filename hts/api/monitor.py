"""`hts.monitor` and `hts.sickness_availability`."""

from dataclasses import KW_ONLY

import pandas as pd

from hts.api.keywords import takes
from hts.api.result import Result, RunTable
from hts.data.demand import Demand, long_frame
from hts.execution.progress import Progress, no_progress
from hts.jobs.key_names import own_names
from hts.jobs.monitor.job import run_monitor, weekday_shares
from hts.monitoring.availability import sickness
from hts.options.declare import Source
from hts.options.requests import MonitorRequest
from hts.output.wording import without_offsets
from hts.reading.inputs.context import read_context


class Monitoring(Result):
    alarms = RunTable("One row for each event and date, named by the most specific series that explains it.")

    def __repr__(self) -> str:
        watched = self.record["monitor"]
        return without_offsets(
            f"<Monitoring: {len(self.alarms):,} alarms from {watched['first']} to {watched['last']}>"
        )


class _Call(MonitorRequest, kw_only=False):
    demand: Demand
    _: KW_ONLY
    progress: Progress = no_progress


@takes(_Call)
def monitor(call: _Call) -> Monitoring:
    """Find where and when demand was unusually high or low, judging each date by earlier ones only.

    Keywords are the flags of `hts monitor --help`, such as `detector` and `false_alarm_every`;
    `--from` is `from_`.
    """
    return Monitoring(run_monitor(call.demand, MonitorRequest.of(call), call.progress))


def sickness_availability(
    demand: Demand, *, weeks: int | None = None, holidays: str | None = None, calendar: Source | None = None
) -> pd.DataFrame:
    """Every series' `observed` count, its weekday's `availability` over past `weeks`, and their ratio, `sickness`."""
    return _sickness_availability(demand, availability_weeks=weeks, holidays=holidays, calendar=calendar)


@takes(_Call)
def _sickness_availability(call: _Call) -> pd.DataFrame:
    demand = call.demand
    observed = demand.hierarchy.aggregate(demand.values)
    shares = weekday_shares(demand, read_context(call, demand), observed, call.availability_weeks)
    columns = {"observed": observed, "availability": shares, "sickness": sickness(observed, shares)}
    return own_names(long_frame(demand.hierarchy.key_table, demand.dates, **columns))
