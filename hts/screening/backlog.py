"""Records held back for some periods, and then all entered under one date."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import UNKNOWN, Finding
from hts.screening.panel import Panel

_HIGH, _LOW, _Z = 1.5, 0.6, 4
_MATCH = (0.6, 1.6)
"""The excess, as a share of what the periods before it lack."""
_SWINGS = 3.0
_SPREAD = "spread over those dates"
_CLAIM = "seems to have had its records held back, and entered on the last date,"


def find_backlogs(panel: Panel) -> Iterator[Finding]:
    series, periods = panel.beyond(_HIGH, _Z)
    # The period before a backlog is low, or shut.
    low = ~(panel.values[series, periods - 1] > _LOW * panel.usual(series, periods - 1)) & (periods > 0)
    series, periods = series[low], periods[low]
    for at in panel.coarse_first(series):
        row, period = series[at], periods[at]
        if (span := _held_back(panel, row, period)) and not _all_in_one_part(panel, row, period):
            expected = panel.expected(row, span)
            whole = _adds_up(panel, row, span, expected.sum())
            yield panel.finding("backlog", row, span, expected.sum(), _CLAIM, action=_SPREAD if whole else UNKNOWN)
            panel.mend(panel.members(row), span, _spread(panel, row, span, expected) if whole else np.nan)


def _adds_up(panel: Panel, series: int, span: range, expected: float) -> bool:
    """Whether all that was held back seems to have come in."""
    during, swing = slice(span.start, span.stop), panel.swing(series, span)
    total = panel.bottom[panel.members(series), during].sum()
    return bool(abs(total / expected - 1) < _SWINGS * swing < np.inf)


def _spread(panel: Panel, series: int, span: range, expected: np.ndarray) -> np.ndarray:
    """(members, span) each one's sum, shared out. A holiday's share would be a guess, so it is unknown."""
    during = slice(span.start, span.stop)
    sums, shares = panel.bottom[panel.members(series), during].sum(axis=1), expected / expected.sum(dtype=float)
    # Counts are dealt at random, so that they keep their Poisson noise.
    dealt = np.random.default_rng(0).multinomial(sums.astype(int), shares) if panel.counts else np.outer(sums, shares)
    return np.where(panel.holiday[during], np.nan, dealt)


def _all_in_one_part(panel: Panel, series: int, period: int) -> bool:
    parts = panel.parts(series)
    excess = panel.values[parts, period] - panel.usual(parts, period)
    return bool((excess[panel.sizes[parts] < panel.sizes[series]] > 0.85 * excess[parts == series]).any())


def _held_back(panel: Panel, series: int, period: int) -> range | None:
    """The low periods and `period` itself, if its excess is about what they lack."""
    y, earlier = panel.values[series], np.arange(period)[::-1]
    level, highest = panel.level(series, period), panel.highest_level(series, period, 12)
    usual = (level if level > highest / 2 else highest) * panel.shape[series, earlier % panel.cycle]
    length = int(np.argmax(np.append(y[earlier] > _LOW * usual, True)))
    if not len(due := earlier[:length][usual[:length] > 0]) or length == period or np.isnan(y[period]):
        return None
    span = range(due[-1], period + 1)
    expected, values = panel.expected(series, span), y[span.start : span.stop]
    open_then = ~panel.holiday[span.start : period]
    lacking, excess = (expected - np.nan_to_num(values))[:-1].sum(), values[-1] - expected[-1]
    evidence = -panel.z(series, np.nansum(values[:-1][open_then]), expected[:-1][open_then].sum())
    sure = evidence > 2 * _Z and panel.z(series, values[-1], expected[-1]) > _Z
    return span if sure and _MATCH[0] * lacking < excess < _MATCH[1] * lacking else None
