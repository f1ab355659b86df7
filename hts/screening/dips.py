"""Past spans in which a feed let only a small part through: a sheer drop, and as sheer a return."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel

_LOW, _ORDINARY = 0.35, 0.7
"""Shares of what is expected: of the span as a whole, and of the periods on either side."""
_Z = 6
_FESTIVE = 0.125
"""A span with this share of holidays may be quiet because of them."""
_CLAIM = "has a small part of its usual demand, as if part of its feed were lost,"


def find_dips(panel: Panel) -> Iterator[Finding]:
    series, periods = panel.beyond(_LOW, -_Z)
    order, seen = panel.coarse_first(series), set[tuple[int, int]]()
    for row, period in zip(series[order], periods[order], strict=True):
        if (row, period) in seen or not panel.values[row, period] > 0:
            continue
        span = _low_run(panel, row, period)
        seen.update((row, each) for each in span)
        if _sheer(panel, row, span) and not _yearly(panel, row, span) and not panel.taken_by_siblings(row, span):
            yield panel.finding("partial feed", row, span, panel.expected(row, span).sum(), _CLAIM)
            panel.forget(row, span)


def _low_run(panel: Panel, series: int, period: int) -> range:
    """The periods about this one that hold under half of the usual, from one open period to another."""
    periods = panel.open_periods(series)
    ordinary = np.flatnonzero(panel.values[series, periods] > panel.usual(series, periods) / 2)
    after = periods[ordinary].searchsorted(period)
    if after in (0, len(ordinary)):
        return range(period, period + 1)
    return range(periods[ordinary[after - 1] + 1], periods[ordinary[after] - 1] + 1)


def _sheer(panel: Panel, series: int, span: range) -> bool:
    """A storm takes a day or two, a festive lull holds holidays, and a real slump deepens and lifts by degrees."""
    least = 3 if panel.freq.days <= 1 else 2
    periods = panel.open_periods(series)
    first, stop = periods.searchsorted([span.start, span.stop])
    if stop - first < least or len(span) > 2 * shortest_closure(panel.freq) or panel.holiday[span].mean() > _FESTIVE:
        return False
    periods = periods[first - 1 : stop + 1]
    values, expected = panel.values[series, periods], panel.expected(series, range(periods[0], periods[-1] + 1))
    expected = expected[periods - periods[0]]
    low = values[1:-1].sum() < _LOW * expected[1:-1].sum()
    share = values / expected
    steps = share[[1, -2]] < share[[0, -1]] / 2
    return bool(low and (share[[0, -1]] > _ORDINARY).all() and steps.all() and np.median(values[1:-1]) > 0)


def _yearly(panel: Panel, series: int, span: range) -> bool:
    like = panel.a_year_apart(span[len(span) // 2])
    return bool((panel.values[series, like] < panel.usual(series, like) / 2).any())
