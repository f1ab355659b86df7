"""`hts.crews`."""

from dataclasses import KW_ONLY
from pathlib import Path

from hts.api.forecast import Forecast
from hts.api.keywords import takes
from hts.api.result import RunTable
from hts.data.demand import Demand
from hts.execution.progress import Progress, no_progress
from hts.jobs.crews.job import run_crews
from hts.options.requests import CrewsRequest
from hts.output.wording import without_offsets


class Crews(Forecast):
    """A crew plan, with the hourly forecast that it rests on."""

    crews = RunTable(
        "By pool and hour: `mean` jobs, `busy`, `needed`, `on_time`, `utilisation`, `rostered` and `available`."
    )
    shifts = RunTable(
        "The crews on each pool's shifts. It can be given back as a `roster`.", kept_by="shifts='shifts.csv'"
    )
    rota = RunTable("The week of shifts that repeats. It too can be a `roster`.", kept_by="repeat_weekly=True")
    workforce = RunTable("For each pool and month: `days`, `crew_hours`, `wte`, and any `cost`, `in_post` and `gap`.")
    pools = RunTable("Each pool's crew hours and service over the whole horizon.")
    shortfalls = RunTable(
        "The hours in which a roster has too few, by how many, and the waits that follow.",
        kept_by="roster='roster.csv'",
    )

    def __repr__(self) -> str:
        data, settings = self.record["data"], self.record["settings"]
        return without_offsets(
            f"<Crews: {len(self.pools):,} pools, horizon {settings['horizon']}, after {data['end']}>"
        )


class _Call(CrewsRequest, kw_only=False):
    demand: Demand
    _: KW_ONLY
    checkpoints: str | Path | None = None
    progress: Progress = no_progress


@takes(_Call)
def crews(call: _Call) -> Crews:
    """The fewest crews in each hour that keep waits within target, and the cheapest shifts that supply them.

    `demand` is read with `freq="hour"`. Keywords are the flags of `hts crews --help`, such as `job_minutes`, `pool`,
    `service_level`, `target`, `crew_hours`, `shifts` and `roster`; `--from` is `from_`. A frame may stand for any file.
    """
    folder = None if call.checkpoints is None else Path(call.checkpoints)
    return Crews(run_crews(call.demand, CrewsRequest.of(call), call.progress, folder))
