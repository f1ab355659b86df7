"""What is known besides demand: holidays, weather and covariates."""

from dataclasses import dataclass

from hts.data.calendar import Calendar
from hts.data.demand import Demand
from hts.data.sites import SiteValues
from hts.data.weather import Weather
from hts.errors import InputError
from hts.options.context import CalendarOptions, ContextOptions
from hts.options.reading import DialectOptions
from hts.reading.calendar import read_calendar
from hts.reading.sites import read_site_values
from hts.reading.weather import read_weather


@dataclass(frozen=True, eq=False)
class Context:
    calendar: Calendar
    covariates: SiteValues | None = None
    weather: Weather | None = None
    future_weather: str = "climate"

    @classmethod
    def read(cls, options: ContextOptions, demand: Demand) -> "Context":
        covariates = weather = None
        dialect = DialectOptions.pick(demand.settings)
        if options.covariates is not None:
            covariates = read_site_values(options.covariates, "covariates", demand.hierarchy, dialect)
        if options.weather is not None:
            weather = read_weather(options.weather, options.weather_forecasts, demand.hierarchy, dialect)
        elif options.weather_forecasts is not None or options.future_weather is not None:
            raise InputError("--weather-forecasts and --future-weather need --weather, the observed temperatures.")
        future = options.future_weather or ("climate" if options.weather_forecasts is None else "forecast")
        if future == "forecast" and options.weather_forecasts is None:
            raise InputError("--future-weather forecast needs --weather-forecasts, a file of issued,date,tmean.")
        return cls(read_calendar(options.holidays, options.calendar, dialect), covariates, weather, future)

    @classmethod
    def of_calendar(cls, options: CalendarOptions, demand: Demand) -> "Context":
        return cls(read_calendar(options.holidays, options.calendar, DialectOptions.pick(demand.settings)))

    @property
    def looks_ahead(self) -> bool:
        return self.future_weather == "observed"

    @property
    def notes(self) -> list[str]:
        notes = [note for part in self._parts for note in part.notes]
        if self.looks_ahead:
            notes.insert(
                0,
                "Look-ahead: models were told the weather observed after each origin, as no real forecast is.",
            )
        return notes

    @property
    def sources(self) -> dict[str, str]:
        return {name: digest for part in self._parts for name, digest in part.sources.items()}

    @property
    def _parts(self) -> list[Calendar | SiteValues | Weather]:
        return [part for part in (self.calendar, self.covariates, self.weather) if part is not None]
