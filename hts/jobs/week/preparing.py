"""A service's job, read and checked for this week. What time has overtaken is set aside with a note."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from hts.data.demand import Demand
from hts.data.known_weather import LONGEST_GAP
from hts.errors import OutOfDate
from hts.jobs.crews.job import CrewsJob, prepare_crews
from hts.jobs.forecast.job import ForecastJob, prepare_forecast
from hts.options.requests import CrewsRequest, ForecastRequest, MonitorRequest
from hts.options.service import has_job_times


@dataclass(frozen=True, eq=False)
class WeekJob:
    forecast: ForecastJob
    crews: CrewsJob | None
    """If the job has job times. It rests on `forecast`, unless a roster cuts it short."""
    monitor: MonitorRequest
    notes: list[str]


def prepare_week(demand: Demand, job: Mapping[str, Any]) -> WeekJob:
    # With job times, `from` is the day on which the plan starts.
    monitor = MonitorRequest.among({**job, "from_": None} if has_job_times(job) else job)
    try:
        crews = prepare_crews(demand, CrewsRequest.among(job), standing=True) if has_job_times(job) else None
        forecast = crews.forecast if crews else prepare_forecast(demand, ForecastRequest.among(job), standing=True)
        _require_current(forecast)
    except OutOfDate as error:
        return _without(error, demand, job)
    return WeekJob(forecast, crews, monitor, [])


def _without(error: OutOfDate, demand: Demand, job: Mapping[str, Any]) -> WeekJob:
    """A roster that is running out is judged as far as it goes, from a shorter forecast of its own."""
    rest, note = {name: value for name, value in job.items() if name not in error.options}, f"Warning: {error}"
    if "roster" in error.options:
        if job.get("shifts") is None:
            rest.pop("allowance", None)  # It is a share of rostered time, and there is none now.
        note = (
            f"Warning: the roster is {'judged only as far as it goes' if error.periods_left else 'not judged'}. {error}"
        )
    week = prepare_week(demand, rest)
    crews = prepare_week(demand, {**job, "horizon": error.periods_left}).crews if error.periods_left else week.crews
    return replace(week, crews=crews, notes=[note, *week.notes])


def _require_current(job: ForecastJob) -> None:
    """Weather and covariates that have run out would otherwise stop the fit."""
    context, freq = job.inputs.context, job.demand.freq
    origin, last = freq.last_days(job.demand.dates)[-1], freq.first_days(job.future)[-1]
    if (given := context.covariates) is not None and given.dates[-1] < last:
        raise OutOfDate(
            f"{given.name} ends on {given.dates[-1]:%Y-%m-%d}, before the forecast does, so this forecast "
            f"does without it. Extend it to {last:%Y-%m-%d} or beyond.",
            options=["covariates"],
        )
    if (weather := context.weather) is not None:
        known = weather.days[~pd.isna(weather.observed).all(axis=(0, 1))]
        if (origin - known[-1]).days > LONGEST_GAP:
            warm = any(len(each.temperatures) for each in job.wanted.scenarios)
            raise OutOfDate(
                f"the weather ends on {known[-1]:%Y-%m-%d}, so this forecast does without it"
                f"{', and without the scenarios' * warm}. Add the temperatures up to {origin:%Y-%m-%d}.",
                options=["weather", "weather_forecasts", "future_weather", *["scenario"] * warm],
            )
