"""Single values that no real day gives, such as a count with digits too many or too few."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import Finding
from hts.screening.panel import Panel

_SUSPECT, _ABSURD = 7.0, 40.0
"""Times the usual. The worst storms and festivals that a whole service sees stay below the first."""
_Z = 12
_QUIETEST = 0.3
_CLAIM = "has a value that seems impossible"


def find_impossible(panel: Panel) -> Iterator[Finding]:
    series, periods = panel.beyond(_SUSPECT, _Z)
    for period in np.unique(periods):
        rows = [row for row in series[periods == period] if _too_high(panel, row, period, periods[series == row])]
        while rows := [row for row in rows if panel.values[row, period] > _SUSPECT * panel.usual(row, period)]:
            excess = panel.values[rows, period] - panel.usual(np.array(rows), period)
            # Of the series that show nearly all of the excess, the smallest names it.
            explaining = np.array(rows)[excess >= 0.9 * excess.max()]
            named = min(explaining[::-1], key=lambda row: panel.sizes[row])
            yield _forgotten(panel, named, period)
    for row, period in _too_low(panel):
        if not np.isnan(panel.values[row, period]) and not panel.taken_by_siblings(row, range(period, period + 1)):
            yield _forgotten(panel, row, period)


def _forgotten(panel: Panel, series: int, period: int) -> Finding:
    span = range(period, period + 1)
    found = panel.finding("impossible value", series, span, panel.usual(series, span).item(), _CLAIM)
    panel.forget(series, span)
    return found


def _too_high(panel: Panel, series: int, period: int, spikes: np.ndarray) -> bool:
    """A real surge builds and fades, has been seen before, comes round each year, or lifts the rest of the service."""
    value, shape = panel.values[series, period], panel.shape[series, np.arange(panel.periods) % panel.cycle]
    # A night hour is held against what the busier ones would have been at night.
    y = panel.values[series] / np.maximum(shape / max(shape[period], _QUIETEST), 1)
    few = len(spikes) <= max(3, panel.periods / 200)
    others = np.delete(y, spikes if few else period)
    record = np.nanmax(others, initial=0)
    if record == 0:
        return False  # A site that has just opened.
    beside = np.nanmax(np.append(y[max(period - 1, 0) : period], y[period + 1 : period + 2]), initial=0)
    floor = max(panel.usual(series, range(period, period + 1)).item(), panel.spread[series] ** 2)
    if not panel.counts and floor <= panel.spread[series] ** 2:
        return False  # An amount that is mostly nil has no scale to be judged by.
    if value > _ABSURD * floor and value > _ABSURD / 4 * max(record, floor):
        return True
    like = panel.a_year_apart(period)
    yearly = (y[like] > value / 3).any()
    return bool(value > 1.6 * record and value > 4 * beside and not yearly and not _shared(panel, series, period))


def _shared(panel: Panel, series: int, period: int) -> bool:
    rest = panel.values[0, period] - panel.values[series, period]
    usual = panel.usual(0, period) - panel.usual(series, period)
    return bool(usual > 0 and rest > 1.15 * usual and panel.z(0, rest, usual) > 4)


def _too_low(panel: Panel) -> list[tuple[int, int]]:
    """A period that is not silent, but has a small part of the usual between two ordinary ones."""
    series, periods = panel.beyond(1 / _SUSPECT, -_Z)
    low = (panel.values[series, periods] > 0) & ~panel.holiday[periods] & (periods > 0) & (periods < panel.periods - 1)
    order, found = panel.coarse_first(series[low]), []
    for row, period in zip(series[low][order], periods[low][order], strict=True):
        beside, like = np.array([period - 1, period + 1]), panel.a_year_apart(period)
        alone = not (panel.values[row, beside] < 0.5 * panel.usual(row, beside)).any()
        if alone and not (panel.values[row, like] < panel.usual(row, like) / 3).any():
            found.append((row, period))
    return found
