"""Options that say what is known besides demand."""

from dataclasses import dataclass
from typing import Any

from hts.options.declare import Options, option


@dataclass(frozen=True)
class CalendarOptions(Options):
    heading = "Holidays"

    holidays: str | None = option(None, "text", "Public holidays by ISO code, such as GB-WLS.", "CODE")
    calendar: Any = option(None, "file", "Dates with indicator columns, or named date ranges.")


@dataclass(frozen=True)
class ContextOptions(CalendarOptions):
    heading = "Holidays, weather and covariates"

    weather: Any = option(None, "file", "Observed temperature: date,tmean[,tmin] and optional keys.")
    weather_forecasts: Any = option(None, "file", "Issued forecasts: issued,date,tmean and optional keys.")
    future_weather: str | None = option(
        None,
        "text",
        "What models are told of the weather ahead. 'observed' looks ahead, for backtests.",
        choices=("forecast", "climate", "observed"),
    )
    covariates: Any = option(None, "file", "Numbers known in advance: date, optional keys, values.")
