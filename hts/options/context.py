"""Options that say what is known besides demand."""

from hts.options.declare import File, Option, Options, Plain


class ScreeningOptions(Options):
    heading = "Suspect data"

    as_recorded: Plain[bool] = Option(False, "switch", "Warn of suspect data, and use it as it stands.")


class CalendarOptions(ScreeningOptions):
    """Screening needs the holidays, so a command takes both or neither."""

    heading = "Holidays"

    holidays: Plain[str | None] = Option(None, "text", "Public holidays by ISO code, such as GB-WLS.", "CODE")
    calendar: File = Option(None, "file", "Dates with indicator columns, or named date ranges.")


class ContextOptions(CalendarOptions):
    heading = "Weather and covariates"

    weather: File = Option(None, "file", "Observed temperature: date,tmean[,tmin] and optional keys.")
    weather_forecasts: File = Option(None, "file", "Issued forecasts: issued,date,tmean and optional keys.")
    future_weather: Plain[str | None] = Option(
        None,
        "text",
        "What models are told of the weather ahead. 'observed' looks ahead, for backtests.",
        choices=("forecast", "climate", "observed"),
    )
    covariates: File = Option(None, "file", "Numbers known in advance: date, optional keys, values.")
