"""What is known besides demand: holidays, weather and covariates."""

from dataclasses import dataclass

from hts.data.calendar import Calendar, read_calendar
from hts.data.demand import Demand
from hts.data.sites import SiteValues, read_site_values
from hts.options.context import ContextOptions


@dataclass(frozen=True, eq=False)
class Context:
    calendar: Calendar
    covariates: SiteValues | None

    @classmethod
    def read(cls, options: ContextOptions, demand: Demand) -> "Context":
        covariates = None
        if options.covariates is not None:
            covariates = read_site_values(options.covariates, "covariates", demand.hierarchy)
        return cls(read_calendar(options.holidays, options.calendar), covariates)

    @property
    def notes(self) -> list[str]:
        return [note for part in (self.calendar, self.covariates) if part for note in part.notes]

    @property
    def sources(self) -> dict[str, str]:
        parts = [part for part in (self.calendar, self.covariates) if part]
        return {name: digest for part in parts for name, digest in part.sources.items()}
