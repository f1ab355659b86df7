"""What is known besides demand: holidays, weather and covariates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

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

    def of_series(self, rows: np.ndarray) -> "Context":
        """For these bottom series alone."""
        changes = {}
        for name, own, arrays in self._by_site:
            sites, site = np.unique(own.site[rows], return_inverse=True)
            taken = {each: getattr(own, each)[sites] for each in arrays}
            changes[name] = replace(own, keys=own.keys.iloc[sites].reset_index(drop=True), site=site, **taken)
        return replace(self, **changes)

    def averaged(self, group: np.ndarray, sizes: np.ndarray) -> "Context":
        """For each `group` of bottom series, which has its sites' values averaged by those series' `sizes`."""
        changes, weights = {}, sizes + 1e-9
        weights /= np.bincount(group, weights)[group]
        for name, own, arrays in self._by_site:
            if len(own.keys) <= 1:
                changes[name] = replace(own, site=np.zeros(group.max() + 1, int))
                continue
            mixing = sparse.csr_array((weights, (group, own.site)), (group.max() + 1, len(own.keys)))
            mixed = {each: _mixed(mixing, getattr(own, each)) for each in arrays}
            sites = np.arange(mixing.shape[0])
            changes[name] = replace(own, keys=pd.DataFrame(index=sites), site=sites, **mixed)
        return replace(self, **changes)

    @property
    def _by_site(self) -> list[tuple[str, Any, tuple[str, ...]]]:
        """Each field that differs by site, its value, and the names of its arrays that have a row for each."""
        fields = [("covariates", self.covariates, ("values",)), ("weather", self.weather, ("observed", "issued"))]
        return [each for each in fields if each[1] is not None]

    @property
    def _parts(self) -> list[Calendar | SiteValues | Weather]:
        return [part for part in (self.calendar, self.covariates, self.weather) if part is not None]


def _mixed(mixing: sparse.csr_array, by_site: np.ndarray) -> np.ndarray:
    return (mixing @ by_site.reshape(len(by_site), -1)).reshape(mixing.shape[0], *by_site.shape[1:])
