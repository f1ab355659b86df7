"""What is known besides demand: holidays, weather and covariates."""

from dataclasses import dataclass

from hts.data.calendar import Calendar
from hts.data.sites import SiteValues
from hts.data.sources import Sources
from hts.data.weather import Weather


@dataclass(frozen=True, eq=False)
class Context:
    calendar: Calendar
    covariates: SiteValues | None = None
    weather: Weather | None = None
    future_weather: str = "climate"
    as_recorded: bool = False
    """Whether the user vouches for the data, so that screening only warns."""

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
        return Sources(each for part in self._parts for each in part.sources.items())

    @property
    def _parts(self) -> list[Calendar | SiteValues | Weather]:
        return [part for part in (self.calendar, self.covariates, self.weather) if part is not None]
