"""Spans whose counts were added in twice before the extract was made: all even, and about twice the usual."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from hts.screening.drift import follow
from hts.screening.finding import Finding
from hts.screening.panel import Panel, blocks, runs

_LEAST_COUNTS, _MANY_COUNTS = 3, 16
"""Each even count halves the chance of a real surge. A run of many is looked at whatever its size."""
_SUSPECT, _RAISED = 1.35, 1.2
"""Times the level around it: of a run that is looked at for its size, and of any span that is halved."""
_LOST, _Z_LOST = 0.1, -2.0
_ODDS_AGAINST = 1000
"""That a series' span which ends in a given period was doubled."""
_BY_CHANCE = 8
"""The most periods at either end of a run that may be ordinary, and even by chance."""
_CLAIM = "seems to have been loaded twice, since every count is even and about double the usual,"


def find_doubled(panel: Panel) -> Iterator[Finding]:
    if not panel.counts:
        return
    parity, mended = _parity(panel), np.zeros(panel.bottom.shape, bool)
    series, start, stop, counts = np.hstack([_even_runs(panel, parity, rows) for rows in blocks(panel.values)])
    order = panel.coarse_first(series)
    for at in order[np.argsort(-counts[order], kind="stable")]:
        row, members, run = series[at], panel.members(series[at]), slice(start[at], stop[at])
        if mended[members, run].any():
            continue
        if span := _doubled_part(panel, row, start[at], parity[members, run].sum(axis=0)):
            during = slice(span.start, span.stop)
            yield panel.finding("loaded twice", row, span, panel.expected(row, span).sum(), _CLAIM, action="halved")
            panel.mend(members, span, panel.bottom[members, during] / 2)
            mended[members, during] = True


def _parity(panel: Panel) -> np.ndarray:
    """(bottom, time) 1 for an even count, 0 for none, and NaN for an odd one, which so spoils any sum.

    A count that stays as it was, as a stock's does, is no fresh evidence.
    """
    parity = np.empty(panel.bottom.shape, np.float32)
    for rows in blocks(parity):
        half = np.fmax(panel.bottom[rows], 0) / 2
        with np.errstate(invalid="ignore"):
            even = half == np.floor(half)
            np.divide((half > 0) & even & (np.diff(half, prepend=0) != 0), even, out=parity[rows], dtype=np.float32)
    return parity


def _even_runs(panel: Panel, parity: np.ndarray, rows: slice) -> np.ndarray:
    """The series, start, stop and count of runs of even counts that are long, or well above the level before."""
    evens = panel.summing[rows] @ parity
    odd = np.isnan(evens)
    row, start, stop = runs(~odd)
    counts = _sums(evens, row, start, stop)
    several = np.flatnonzero(counts >= _LEAST_COUNTS)
    # Counts that are rounded to tens are always even, which then says nothing.
    telling = odd.sum(axis=1, dtype=np.int32) > 0.2 * (panel.values[rows] > 0).sum(axis=1, dtype=np.int32)
    row, start, stop, counts = (each[several[telling[row[several]]]] for each in (row, start, stop, counts))
    series, total = rows.start + row, _sums(panel.values[rows], row, start, stop)
    # A few hours are far above or below their week's level just by the time of day.
    length = (
        _shaped(panel.shape[rows], row, stop) - _shaped(panel.shape[rows], row, start)
        if panel.freq.hours
        else stop - start
    )
    usual = panel.level(series, start - 5 * panel.cycle) * length
    # Independent counts about a known level would give z²/2 for their size, which real ones never do.
    at_most = np.maximum(panel.z(series, total, usual), 0) ** 2 / 2 + counts * np.log(2)
    raised = (at_most > _log_odds_against(panel, stop > panel.periods - panel.cycle)) & (total > _SUSPECT * usual)
    return np.array([series, start, stop, counts], int)[:, raised | (counts >= _MANY_COUNTS)]


def _shaped(shape: np.ndarray, row: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """The sum of these rows of the (series, cycle) `shape` over all the periods before `stop`."""
    reached, (cycles, phase) = np.pad(shape.cumsum(axis=1, dtype=float), ((0, 0), (1, 0))), divmod(stop, shape.shape[1])
    return cycles * reached[row, -1] + reached[row, phase]


def _log_odds_against(panel: Panel, at_end: np.ndarray) -> np.ndarray:
    """A past span could have ended anywhere, so it needs more evidence than one that reaches the end."""
    return np.log(_ODDS_AGAINST * panel.hierarchy.size * np.where(at_end, 1.0, panel.periods))


def _sums(values: np.ndarray, row: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Over each run. NaN adds nothing."""
    edges = np.column_stack([start, stop]) + values.shape[1] * row[:, None]
    return np.add.reduceat(np.append(np.fmax(values, 0), np.float32(0)), edges.ravel())[::2]


def _doubled_part(panel: Panel, series: int, start: int, evens: np.ndarray) -> range | None:
    """The likeliest part of a run, if its `evens` and the steps at its ends outweigh the odds against it."""
    counted = start + np.flatnonzero(panel.values[series, start : start + len(evens)] > 0)
    periods = _periods_about(panel, series, counted)
    if len(periods) - np.isin(periods, counted).sum() < 3:
        return None
    spans = np.array([(a, b + 1) for a, b in product(counted[:_BY_CHANCE], counted[-_BY_CHANCE:]) if a <= b])
    factors = 1.0 + ((periods >= spans[:, :1]) & (periods < spans[:, 1:]))
    levels, within = panel.values[series, periods] / panel.shape[series, periods % panel.cycle], factors > 1
    # Most runs are even by chance, and so no higher than their flanks. Following those would only cost time.
    if not (within @ levels * (~within).sum(axis=1) > _RAISED * (~within @ levels) * within.sum(axis=1)).any():
        return None
    fits = follow(panel, series, periods, np.vstack([np.ones(len(periods)), factors])).log_likelihood
    counts = np.diff(np.append(0, evens.cumsum())[spans - start]).ravel()
    at_end = (spans[:, 1] > periods[-1]) & (spans[:, 1] > panel.periods - panel.cycle)
    log_odds = fits[1:] - fits[0] + counts * np.log(2) - _log_odds_against(panel, at_end)
    best = log_odds.argmax()
    inside = within[best]
    if log_odds[best] <= 0 or counts[best] < _LEAST_COUNTS or not inside.any():
        return None
    # What its siblings or the season gained is no sign of doubling.
    around = levels[inside].mean() * panel.ebb(series, periods[~inside], periods[inside])
    return range(*spans[best]) if around > _RAISED * levels[~inside].mean() else None


def _periods_about(panel: Panel, series: int, counted: np.ndarray) -> np.ndarray:
    """Less those of a lost feed, which has yet to be found and would make ordinary counts look high."""
    reach = 3 * max(panel.cycle, 3)
    periods = panel.open_periods(series, counted[0] - 4 * reach, counted[-1] + 4 * reach)
    values, half = panel.values[series, periods], np.median(panel.values[series, counted]) / 2
    usual = half * panel.shape[series, periods % panel.cycle]
    periods = periods[(values > _LOST * usual) | (panel.z(series, values, usual) > _Z_LOST)]
    first, last = periods.searchsorted(counted[[0, -1]])
    return periods[max(first - reach, 0) : last + 1 + reach]
