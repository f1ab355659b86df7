"""Spans whose counts were added in twice before the extract was made: all even, and about twice the usual."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import UNKNOWN, Finding
from hts.screening.panel import Panel, blocks, runs

_LEAST_COUNTS, _MANY_COUNTS, _CERTAIN_COUNTS = 3, 14, 28
"""Each even count halves the chance of a real surge. With many, halving the span restores it."""
_Z = 6.0
_FALSE_ALARMS = 0.07
_CLAIM = "seems to have been loaded twice, since every count is even and about double the usual,"


def find_doubled(panel: Panel) -> Iterator[Finding]:
    if not panel.counts:
        return
    parity = _parity(panel)
    series, start, stop = np.hstack([_even_runs(panel, parity, rows) for rows in blocks(panel.values)])
    mended = np.zeros(panel.bottom.shape, bool)
    for at in panel.coarse_first(series):
        row, members = series[at], panel.members(series[at])
        present = np.zeros(panel.periods)
        present[start[at] : stop[at]] = parity[members, start[at] : stop[at]].sum(axis=0)
        span = _likeliest_part(panel, row, range(start[at], stop[at]), present)
        during = slice(span.start, span.stop)
        if not mended[members, during].any() and _twice_the_usual(panel, row, span, evens := present[during].sum()):
            halved, usual = evens >= _MANY_COUNTS, panel.expected(row, span).sum()
            yield panel.finding("loaded twice", row, span, usual, _CLAIM, action="halved" if halved else UNKNOWN)
            panel.mend(members, span, panel.bottom[members, during] / 2 if halved else np.nan)
            mended[members, during] = True


def _parity(panel: Panel) -> np.ndarray:
    """(bottom, time) 1 for an even count, 0 for none, and NaN for an odd one, which so spoils any sum."""
    parity = np.empty(panel.bottom.shape, np.float32)
    for rows in blocks(parity):
        half = np.fmax(panel.bottom[rows], 0) / 2
        with np.errstate(invalid="ignore"):
            even = half == np.floor(half)
            np.divide((half > 0) & even, even, out=parity[rows], dtype=np.float32)
    return parity


def _even_runs(panel: Panel, parity: np.ndarray, rows: slice) -> np.ndarray:
    """The series, start and stop of runs of even counts that are long, or clearly above the level before them."""
    evens = panel.summing[rows] @ parity
    odd = np.isnan(evens)
    row, start, stop = runs(~odd)
    counts = _sums(evens, row, start, stop)
    several = np.flatnonzero(counts >= _LEAST_COUNTS)
    # Counts that are rounded to tens are always even, which then says nothing.
    telling = odd.sum(axis=1, dtype=np.int32) > 0.2 * (panel.values[rows] > 0).sum(axis=1, dtype=np.int32)
    row, start, stop, counts = (each[several[telling[row[several]]]] for each in (row, start, stop, counts))
    series, total = rows.start + row, _sums(panel.values[rows], row, start, stop)
    usual = panel.level(series, start - 5 * panel.cycle) * (stop - start)
    raised = (panel.z(series, total, usual) > _Z - 2) & (total > 1.3 * usual)
    return np.array([series, start, stop])[:, raised | (counts >= _CERTAIN_COUNTS)]


def _sums(values: np.ndarray, row: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Over each run. NaN adds nothing."""
    edges = np.column_stack([start, stop]) + values.shape[1] * row[:, None]
    return np.add.reduceat(np.append(np.fmax(values, 0), np.float32(0)), edges.ravel())[::2]


def _likeliest_part(panel: Panel, series: int, span: range, present: np.ndarray) -> range:
    """The span, less any ordinary periods at its ends that are even by chance."""
    values, expected = np.nan_to_num(panel.values[series, span.start : span.stop]), panel.expected(series, span)
    # Log likelihood ratios of having been doubled: by size, as a quasi-Poisson count, and by being even.
    by_size = (values * np.log(2) - expected) / panel.spread[series] ** 2
    running = np.append(0, (by_size + np.log(2) * present[span.start : span.stop]).cumsum())
    stop = int((running - np.minimum.accumulate(running)).argmax())
    return span[stop - int(running[stop::-1].argmin()) : stop] or span


def _twice_the_usual(panel: Panel, series: int, span: range, evens: float) -> bool:
    wider = range(max(span.start - 1, 0), min(span.stop + 1, panel.periods))
    values, expected = panel.values[series, wider.start : wider.stop], panel.expected(series, wider)
    inside = np.isin(wider, span) & ~np.isnan(values)
    total, usual = values[inside].sum(), expected[inside].sum()
    if evens >= _CERTAIN_COUNTS:
        return bool(total > 1.2 * usual)
    low, high = (1.35, 3.0) if evens >= _MANY_COUNTS else (1.7, 2.4)
    # A wave builds and fades, so the periods next to it are high too.
    sharp = not (values[~inside] > 1.45 * expected[~inside] + 3).any()
    if not (low * usual < total < high * usual and sharp and panel.z(series, total, usual) > _Z):
        return False
    return bool((_surges_like(panel, span) + 0.5) * 0.5**evens < _FALSE_ALARMS)


def _surges_like(panel: Panel, span: range) -> int:
    """How often any series has surged for as long at another time. Each had its chance of being even."""
    surging = np.zeros(panel.values.shape, bool)
    surging[panel.beyond(1.4, 3)] = True
    surging[:, span.start : span.stop] = False
    _, start, stop = runs(surging)
    return int(np.count_nonzero(stop - start >= min(len(span), 2)))
