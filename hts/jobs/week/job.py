"""One week: forecast, review the earlier forecasts, compare with the last, look for alarms, and plan any crews."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from hts.data.demand import Demand
from hts.errors import InputError
from hts.execution.progress import Progress
from hts.jobs.compare import run_compare
from hts.jobs.crews.job import compute_crews
from hts.jobs.forecast.job import compute_forecast
from hts.jobs.monitor.job import run_monitor
from hts.jobs.review.job import run_review
from hts.jobs.run import Run
from hts.jobs.stored import StoredForecast
from hts.jobs.week.preparing import WeekJob
from hts.options.requests import MonitorRequest

_MOST_REVIEWED = 13
_REVIEW_ROWS = 250_000
"""Older forecasts are reviewed until there are so many series-periods, so that a large service's weeks stay small."""


def run_week(job: WeekJob, earlier: Iterable[StoredForecast], progress: Progress) -> tuple[dict[str, Run], list[str]]:
    """The runs by the names of their folders, and notes. `earlier` come newest first, and are opened as needed."""
    demand, notes, runs = job.forecast.demand, [*job.notes], dict[str, Run]()
    past = list(_reviewable(earlier, demand, notes))
    if job.crews:
        try:
            forecast, runs["crews"] = compute_crews(job.crews, progress)
        except InputError as error:
            # Demand may outgrow a budget, or spread to an hour with no shift. In a first week the job is at fault.
            if not past:
                raise
            notes.append(f"Warning: there is no crew plan this week. {error}")
    if not (runs and job.crews and job.crews.forecast is job.forecast):
        forecast = compute_forecast(job.forecast, progress).run
    runs = {name: run.whole() for name, run in {"forecast": forecast, **runs}.items()}

    def attempt(name: str, without: str, work: Callable[[], Run]) -> None:
        """The forecast is what the week is for. The rest may not apply, and must not hold it up."""
        try:
            runs[name] = work()
        except InputError as error:
            notes.append(f"{without} {error}")

    if past:
        before, now = past[0], StoredForecast("this week's forecast", runs["forecast"])
        notes += _lost_history(before, demand)
        attempt("changes", "There is no comparison with the last forecast.", lambda: run_compare(before, now))
        attempt("review", "The earlier forecasts are not reviewed.", lambda: run_review(past, demand))
    attempt("alarms", "No alarms were looked for.", lambda: _watch(demand, job.monitor, progress, notes))
    return runs, notes


def _reviewable(earlier: Iterable[StoredForecast], demand: Demand, notes: list[str]) -> Iterator[StoredForecast]:
    """The last forecast, and those before it that have its structure and its periods."""
    rows, last = 0, None
    for count, stored in enumerate(earlier, start=1):
        last = last or stored
        if _shape(stored) != _shape(last):
            notes.append(f"The structure or the period changed after {stored.name}, so the review begins after it.")
            return
        arrived = (stored.dates.tz_localize(None) <= demand.dates[-1].tz_localize(None)).sum()
        rows += stored.run.record["data"]["series"] * arrived
        if rows > _REVIEW_ROWS and stored is not last:
            return
        yield stored
        if count == _MOST_REVIEWED:
            return


def _shape(stored: StoredForecast) -> tuple[object, ...]:
    weekday = stored.origin.dayofweek if stored.freq.name == "week" else None
    return stored.hierarchy.formula, stored.freq, str(stored.dates.tz), weekday


def _lost_history(before: StoredForecast, demand: Demand) -> list[str]:
    start, first = before.start.tz_localize(None), demand.dates[0].tz_localize(None)
    if demand.options.since is not None or (first - start).days <= max(demand.freq.days, before.freq.days):
        return []
    return [
        f"Warning: the history now begins on {first:%Y-%m-%d}, and last time it began on {start:%Y-%m-%d}. "
        "Add each new extract beside the old ones, under a name of its own, and never in their place."
    ]


def _watch(demand: Demand, request: MonitorRequest, progress: Progress, notes: list[str]) -> Run:
    try:
        return run_monitor(demand, request, progress)
    except InputError as error:
        if request.from_ is None or not str(error).startswith("--from"):
            raise
        notes.append(f"Alarms were looked for in the usual span. {error}")
        return run_monitor(demand, replace(request, from_=None), progress)
