"""Read all that is known besides demand."""

from hts.data.context import Context
from hts.data.demand import Demand
from hts.errors import InputError
from hts.options.context import CalendarOptions, ContextOptions
from hts.reading.inputs.calendar import read_calendar
from hts.reading.inputs.sites import read_site_values
from hts.reading.inputs.weather import read_weather


def read_context(options: CalendarOptions, demand: Demand) -> Context:
    """The calendar, and the weather and covariates if the command takes those."""
    hierarchy, dialect = demand.hierarchy, demand.options
    calendar = read_calendar(options.holidays, options.calendar, dialect, demand.freq.days)
    if not isinstance(options, ContextOptions):
        return Context(calendar, as_recorded=options.as_recorded)
    covariates = weather = None
    if options.covariates is not None:
        covariates = read_site_values(options.covariates, "covariates", hierarchy, dialect)
    if options.weather is not None:
        weather = read_weather(options.weather, options.weather_forecasts, hierarchy, dialect)
    elif options.weather_forecasts is not None or options.future_weather is not None:
        raise InputError("--weather-forecasts and --future-weather need --weather, the observed temperatures.")
    future = options.future_weather or ("climate" if options.weather_forecasts is None else "forecast")
    if future == "forecast" and options.weather_forecasts is None:
        raise InputError("--future-weather forecast needs --weather-forecasts, a file of issued,date,tmean.")
    return Context(calendar, covariates, weather, future, options.as_recorded)
