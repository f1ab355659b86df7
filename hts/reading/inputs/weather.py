"""Observed temperatures and issued forecasts, read and checked."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.sites import SiteValues
from hts.data.weather import Weather
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.sites import match_sites, read_site_values, require_single_rows
from hts.reading.values.table import read_table
from hts.structure import Hierarchy

_PLAUSIBLE_CELSIUS = (-70, 55)
_PLAUSIBLE_FAHRENHEIT = (-60, 130)
_RARELY_ABOVE = 45
_LONGEST_LEAD = 45


def read_weather(observations: Any, forecasts: Any, hierarchy: Hierarchy, dialect: DialectOptions) -> Weather:
    given = read_site_values(observations, "weather", hierarchy, dialect, only=("tmean", "tmin"))
    notes, sources = list(given.notes), dict(given.sources)
    if "tmin" not in given.names:
        notes.append("The weather has no tmin, so the mean temperature stands in for the minimum.")
    values = given.values[:, [0, -1]]
    _require_celsius(values, given.dates, "weather")
    if np.nanmean(values[:, 1]) > np.nanmean(values[:, 0]):
        raise InputError("The weather's tmin is above its tmean. Check whether the two columns are swapped.")

    issued = None
    if forecasts is not None:
        issued = _read_forecasts(forecasts, hierarchy, dialect)
        _require_celsius(issued.values, issued.dates, "weather forecast")
        notes, sources = notes + list(issued.notes), sources | issued.sources
    dates = given.dates if issued is None else given.dates.union(issued.dates)
    days = pd.date_range(dates.min(), dates.max())

    def on_days(table: np.ndarray, dated: pd.DatetimeIndex) -> np.ndarray:
        spread = np.full((*table.shape[:2], len(days)), np.nan)
        spread[..., days.get_indexer(dated)] = table
        return spread

    # The two files may be keyed differently, so a site is a pair of theirs.
    pairs = np.column_stack([given.site, 0 * given.site if issued is None else issued.site])
    pairs, first, site = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    columns = [name for name in hierarchy.columns if name in given.keys or (issued and name in issued.keys)]
    return Weather(
        keys=hierarchy.bottom_keys.iloc[first][columns].reset_index(drop=True),
        site=site,
        days=days,
        observed=on_days(values, given.dates)[pairs[:, 0]],
        issued=np.zeros((len(pairs), 0, len(days)))
        if issued is None
        else on_days(issued.values, issued.dates)[pairs[:, 1]],
        notes=tuple(notes),
        sources=sources,
    )


def _read_forecasts(source: Any, hierarchy: Hierarchy, dialect: DialectOptions) -> SiteValues:
    """The forecasts, with one variable for each lead from 1."""
    table = read_table(source, "weather forecasts", dialect)
    table.find_keys(hierarchy.columns, "issued", "date", "tmean")
    issued, date, tmean = (table.require(name) for name in ("issued", "date", "tmean"))
    day, dates = pd.factorize(table.dates(date), sort=True)
    leads = (dates[day] - table.dates(issued)).days.to_numpy()
    ahead = (leads >= 1) & (leads <= _LONGEST_LEAD)
    if (leads < 0).any() or not ahead.any():
        raise InputError(
            f"{table.place(int(leads.argmin()))}: a forecast must be issued 1 to {_LONGEST_LEAD} days before its date. "
            "Check whether issued and date are swapped."
        )
    if not ahead.all():
        table.notes.append(
            f"{(~ahead).sum():,} weather forecasts with a lead outside 1 to {_LONGEST_LEAD} days are not used."
        )
    keys, site, site_of_row = match_sites(table, hierarchy)
    used = require_single_rows(table, site_of_row, day, leads) & ahead
    values = np.full((len(keys), leads[ahead].max(), len(dates)), np.nan)
    values[site_of_row[used], leads[used] - 1, day[used]] = table.numbers(tmean)[used]
    names = tuple(f"lead {lead + 1}" for lead in range(values.shape[1]))
    return SiteValues(table.name, names, keys, site, dates, values, tuple(table.notes), table.sources)


def _require_celsius(values: np.ndarray, dates: pd.DatetimeIndex, what: str) -> None:
    """`values` is (sites, variables, dates)."""
    if np.isnan(values).all():
        raise InputError(f"The {what} file holds no temperatures. Check its tmean column.")
    low, high = _PLAUSIBLE_FAHRENHEIT
    warm = ((values > _RARELY_ABOVE) & (values < high) & (values != 99) & (values != 99.9)).sum(axis=(1, 2))
    if (warm > 0.05 * (values > low).sum(axis=(1, 2))).any():
        raise InputError(
            f"The {what} temperatures reach {np.nanmax(values[values < high]):g}, which looks like Fahrenheit. "
            "Convert them to Celsius: (F - 32) / 1.8."
        )
    low, high = _PLAUSIBLE_CELSIUS
    if len(odd := np.argwhere((values < low) | (values > high))):
        raise InputError(
            f"The {what} temperature on {dates[odd[0][-1]]:%Y-%m-%d} is {values[tuple(odd[0])]:g}, which is not "
            "Celsius. If it is a code for a missing value, leave such cells blank."
        )
