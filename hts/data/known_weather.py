"""What was known of the weather at a forecast origin."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.weather import Weather
from hts.errors import InputError

LONGEST_GAP = 5
_LEAST_DAYS = 28
_LEAST_PAIRS = 10


@dataclass(frozen=True, eq=False)
class KnownWeather:
    keys: pd.DataFrame
    site: np.ndarray
    """(bottom,)"""
    days: pd.DatetimeIndex
    """The unbroken record that every site has, ending at the origin."""
    observed: np.ndarray
    """(sites, 2, days) the mean and the minimum, with no gaps."""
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


def known_weather(weather: Weather, training: pd.DatetimeIndex, ahead: int, future: str) -> KnownWeather:
    """Cut the weather at the last of the `training` days. `future` is forecast, climate or observed."""
    origin = training[-1]
    notes: list[str] = []
    timeline = pd.date_range(min(weather.days[0], training[0]), origin + pd.Timedelta(days=ahead))
    at = weather.days.get_indexer(timeline)
    observed, issued = (np.where(at >= 0, table[..., at], np.nan) for table in (weather.observed, weather.issued))
    stop = len(timeline) - ahead

    # Gaps are filled after the cut, so that no later value leaks back through one.
    past, start = _filled(weather, observed[..., :stop], timeline[:stop], training[0], notes)
    if timeline[start] > training[0]:
        notes.append(f"The weather starts on {timeline[start]:%Y-%m-%d}; earlier demand says nothing of its effect.")

    forecast, lead, actual = np.full((len(past), ahead), np.nan), np.zeros((len(past), ahead), int), None
    if future == "observed":
        actual = _filled(weather, observed[..., start:], timeline[start:], timeline[start], notes)[0][..., -ahead:]
    else:
        if future == "forecast":
            verified = (~np.isnan(issued[..., start:stop])).sum(axis=-1) >= _LEAST_PAIRS
            for days_before in range(issued.shape[1], 0, -1):
                # Only the first `days_before` days ahead have a forecast of this lead issued by the origin.
                values = issued[:, days_before - 1, stop : stop + days_before]
                usable = ~np.isnan(values) & verified[:, days_before - 1, None]
                forecast[:, :days_before][usable], lead[:, :days_before][usable] = values[usable], days_before
        if not lead.all():
            notes.append(_climate_note(lead, future))
    return KnownWeather(
        weather.keys,
        weather.site,
        timeline[start:stop],
        past,
        issued[..., start:stop],
        forecast,
        lead,
        actual,
        tuple(notes),
    )


def _filled(
    weather: Weather,
    observed: np.ndarray,
    days: pd.DatetimeIndex,
    needed_from: pd.Timestamp,
    notes: list[str],
) -> tuple[np.ndarray, int]:
    """The latest unbroken record, with short gaps interpolated, and where in `days` it starts."""
    start = 0
    for site, missing in enumerate(np.isnan(observed).any(axis=1)):
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        for first, stop in edges[(edges[:, 1] - edges[:, 0] > LONGEST_GAP) | (edges[:, 0] == 0)]:
            if stop == len(days) or (first > 0 and days[stop] > needed_from):
                raise InputError(
                    f"{weather.describe(site)} is missing from {days[first]:%Y-%m-%d} to {days[stop - 1]:%Y-%m-%d}. "
                    f"Only gaps of up to {LONGEST_GAP} days are interpolated. Add the daily values, or avoid "
                    "those dates with --since or --until."
                )
            start = max(start, stop)
    if len(days) - start < _LEAST_DAYS:
        raise InputError(
            f"The weather starts on {days[start]:%Y-%m-%d}, under {_LEAST_DAYS} days before the forecast origin. "
            "Give a longer record."
        )
    filled, time = observed[..., start:].copy(), np.arange(len(days) - start)
    gaps = days[start:][np.isnan(filled).any(axis=(0, 1))]
    if len(gaps := gaps[gaps >= needed_from]):
        notes.append(f"Short gaps in the weather were interpolated, the first on {gaps[0]:%Y-%m-%d}.")
    for site, variable in np.argwhere(np.isnan(filled).any(axis=-1)):
        values = filled[site, variable]
        values[:] = np.interp(time, time[~np.isnan(values)], values[~np.isnan(values)])
    return filled, start


def _climate_note(lead: np.ndarray, future: str) -> str:
    drawn = "temperature is drawn from each site's own climate, starting from the latest weather"
    if lead.any():
        return f"Weather forecasts serve {lead.all(axis=0).sum()} days ahead; on other days, {drawn}."
    if future == "forecast":
        return (
            f"No weather forecast with {_LEAST_PAIRS} past errors to learn from was issued by the origin, so {drawn}."
        )
    return f"No weather forecast is used: {drawn}."
