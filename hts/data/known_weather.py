"""What was known of the weather at a forecast origin."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.weather import Weather
from hts.errors import InputError

LONGEST_GAP = 5
_LEAST_DAYS = 28
LEAST_PAIRS = 10
"""With fewer past forecasts of a lead, its error is not learned but assumed."""


@dataclass(frozen=True, eq=False)
class KnownWeather:
    keys: pd.DataFrame
    site: np.ndarray
    """(bottom,)"""
    days: pd.DatetimeIndex
    """Every day from the start of the record that all sites have, to the origin."""
    observed: np.ndarray
    """(sites, 2, days) the mean and the minimum, with no gaps."""
    recorded: np.ndarray
    """(days,) False in the long gaps that were bridged because there was no demand in them."""
    issued: np.ndarray
    """(sites, leads, days) past forecasts of the mean; NaN where none was made."""
    forecast: np.ndarray
    """(sites, days ahead) the latest forecast issued by the origin, or NaN."""
    lead: np.ndarray
    """(sites, days ahead) that forecast's lead in days, or 0."""
    actual: np.ndarray | None
    """(sites, 2, days ahead) only in a run that is marked as looking ahead."""
    notes: tuple[str, ...]
    assumed: np.ndarray | None = None
    """(sites, days ahead) a scenario's mean temperatures, and NaN where it sets none."""


def default_error(lead: int) -> float:
    """The standard deviation in °C of a forecast that has no record, about that of public ones in temperate cities."""
    return min(1.5 + 0.25 * lead, 4.0)


def known_weather(
    weather: Weather, training: pd.DatetimeIndex, ahead: int, future: str, idle: pd.DatetimeIndex | None = None
) -> KnownWeather:
    """Cut the weather at the last of the `training` days, of which the `idle` ones had no demand and need none.

    `future` is forecast, climate or observed.
    """
    first, origin = training[[0, -1]]
    notes: list[str] = []
    timeline = pd.date_range(min(weather.days[0], first), origin + pd.Timedelta(days=ahead))
    at = weather.days.get_indexer(timeline)
    observed, issued = (np.where(at >= 0, table[..., at], np.nan) for table in (weather.observed, weather.issued))
    stop = len(timeline) - ahead

    # Gaps are filled after the cut, so that no later value leaks back through one.
    needed = (timeline >= first) & ~timeline.isin([] if idle is None else idle)
    past, recorded, start = _filled(weather, observed[..., :stop], timeline[:stop], needed[:stop], notes)
    if needed[:start].any():
        notes.append(f"The weather starts on {timeline[start]:%Y-%m-%d}; earlier demand says nothing of its effect.")

    forecast, lead, actual = np.full((len(past), ahead), np.nan), np.zeros((len(past), ahead), int), None
    if future == "observed":
        actual = _filled(weather, observed[..., start:], timeline[start:], needed[start:], notes)[0][..., -ahead:]
    else:
        if future == "forecast":
            for days_before in range(issued.shape[1], 0, -1):
                # Only the first `days_before` days ahead have a forecast of this lead issued by the origin.
                values = issued[:, days_before - 1, stop : stop + days_before]
                usable = ~np.isnan(values)
                forecast[:, :days_before][usable], lead[:, :days_before][usable] = values[usable], days_before
        pairs = (~np.isnan(issued[..., start:stop]) & recorded).sum(axis=-1)
        sites, leads = np.nonzero(lead)[0], lead[lead > 0]
        if len(unproven := leads[pairs[sites, leads - 1] < LEAST_PAIRS]):
            notes.append(_default_error_note(min(unproven), max(unproven)))
        if not lead.all():
            notes.append(_climate_note(lead, future))
    return KnownWeather(
        weather.keys,
        weather.site,
        timeline[start:stop],
        past,
        recorded,
        np.where(recorded, issued[..., start:stop], np.nan),
        forecast,
        lead,
        actual,
        tuple(notes),
    )


def _filled(
    weather: Weather,
    observed: np.ndarray,
    days: pd.DatetimeIndex,
    needed: np.ndarray,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray, int]:
    """The record with its gaps interpolated, a mask that is False in the long ones, and where in `days` it starts."""
    start, recorded = 0, np.ones(len(days), bool)
    for site, missing in enumerate(np.isnan(observed).any(axis=1)):
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        for first, stop in edges[(edges[:, 1] - edges[:, 0] > LONGEST_GAP) | (edges[:, 0] == 0)]:
            if (stop == len(days) or first > 0) and needed[first:stop].sum() > LONGEST_GAP * (stop < len(days)):
                raise InputError(
                    f"{weather.describe(site)} is missing from {days[first]:%Y-%m-%d} to {days[stop - 1]:%Y-%m-%d}. "
                    f"Only gaps of up to {LONGEST_GAP} days with demand are interpolated. Add the daily values, or "
                    "avoid those dates with --since or --until."
                )
            recorded[first:stop] = False
            start = max(start, stop) if first == 0 else start
    if recorded.sum() < _LEAST_DAYS:
        raise InputError(
            f"The weather starts on {days[min(start, len(days) - 1)]:%Y-%m-%d}, under {_LEAST_DAYS} days before the "
            "forecast origin. Give a longer record."
        )
    filled, time = observed[..., start:].copy(), np.arange(len(days) - start)
    if len(gaps := days[start:][np.isnan(filled).any(axis=(0, 1)) & needed[start:]]):
        notes.append(f"Short gaps in the weather were interpolated, the first on {gaps[0]:%Y-%m-%d}.")
    for site, variable in np.argwhere(np.isnan(filled).any(axis=-1)):
        values = filled[site, variable]
        values[:] = np.interp(time, time[~np.isnan(values)], values[~np.isnan(values)])
    return filled, recorded[start:], start


def _default_error_note(shortest: int, longest: int) -> str:
    return (
        f"Weather forecasts with under {LEAST_PAIRS} past errors to learn from are taken as unbiased, with a standard "
        f"error from {default_error(shortest):g} °C at lead {shortest} to {default_error(longest):g} °C at lead "
        f"{longest}. Add past forecasts to --weather-forecasts to measure it."
    )


def _climate_note(lead: np.ndarray, future: str) -> str:
    drawn = "temperature is drawn from each site's own climate, starting from the latest weather"
    if lead.any():
        return f"Weather forecasts serve {lead.all(axis=0).sum()} days ahead; on other days, {drawn}."
    if future == "forecast":
        return f"No weather forecast for the horizon was issued by the origin, so {drawn}."
    return f"No weather forecast is used: {drawn}."
