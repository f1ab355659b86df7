"""Last periods whose records have not all arrived, however many they are."""

import shlex
from collections.abc import Iterator

import numpy as np

from hts.screening.finding import Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel

_LOW_ALONE, _LOW, _VERY_LOW = 0.7, 0.6, 0.35
"""The last period's share of what is expected: if it alone is short, after a sharp step, and after a gradual fall."""
_SHARP = 0.75
"""One period's share over that of the period before. Real falls, as in a pandemic, are more gradual."""
_NEARLY_ALL = 0.92
_Z_TOTAL, _Z_PART, _Z_EACH = 4.5, 6.0, 1.25
_SHORT_DELAY_DAYS, _LONGEST_DAYS = 10, 120
_BEYOND_PAST_FALLS = 1.5


def find_incomplete(panel: Panel) -> Iterator[Finding]:
    series = _candidates(panel)
    for row in series[panel.coarse_first(series)]:
        span = _shortfall(panel, row)
        if span and not panel.taken_by_siblings(row, span, z=2.0) and _throughout(panel, row, span):
            until = shlex.quote(panel.freq.write(panel.dates[span.start - 1]))
            advice = f"To end the data before that, pass --until {until}; if the fall is real, pass --as-recorded."
            claim = f"looks partial for its last {panel.freq.count(len(span)).removeprefix('1 ')},"
            yield panel.finding("incomplete", row, span, panel.expected(row, span).sum(), claim, advice=advice)
            panel.forget(row, span)


def _candidates(panel: Panel) -> np.ndarray:
    """The series with a period of their last cycle far below the level of some cycles before."""
    rows, last = np.arange(len(panel.values))[:, None], np.arange(max(panel.periods - panel.cycle, 0), panel.periods)
    earlier = panel.periods - panel.cycle * np.array([1, 6])
    usual = panel.level(rows, earlier).max(axis=1, keepdims=True) * panel.shape[:, last % panel.cycle]
    values = panel.values[:, last]
    low = (values < 1.2 * _LOW_ALONE * usual) & (panel.z(rows, values, usual) < 1 - _Z_TOTAL)
    return np.flatnonzero(low.any(axis=1))


def _open_periods(panel: Panel, series: int) -> np.ndarray:
    periods = np.flatnonzero(~np.isnan(panel.values[series]))
    return periods[panel.shape[series, periods % panel.cycle] > 0.1]


def _shortfall(panel: Panel, series: int) -> range | None:
    """Of the last few periods that look like late records, those that together fall furthest short."""
    periods = _open_periods(panel, series)
    reach = max(panel.cycle, 3)
    if len(periods) < 3 * reach or periods[-1] < panel.periods - panel.cycle:
        return None
    values, shape = panel.values[series, periods], panel.shape[series, periods % panel.cycle]
    least_z = _Z_TOTAL if panel.sizes[series] == len(panel.bottom) else _Z_PART
    most = shape[-1] * panel.highest_level(series, periods[-1], 6)
    if values[-1] > 1.2 * _LOW_ALONE * most or panel.z(series, values[-1], most) > 1 - least_z:
        return None
    excuse, best, found = _excuse(panel, series, periods[-1]), 0.0, None
    for count in range(1, min(max(round(_LONGEST_DAYS / panel.freq.days), 6), len(periods) // 2) + 1):
        # The lower of two levels, so that trying every length does not find one that is high by chance.
        before, span = (values / shape)[:-count], range(periods[-count], periods[-1] + 1)
        expected = shape[-count:] * max(min(np.median(before[-reach:]), before[-3 * reach :].mean()), 1e-30)
        share, z = values[-count:] / expected, panel.z(series, values[-count:], expected)
        short = np.minimum(-z - _Z_EACH, panel.z(series, _NEARLY_ALL * expected, values[-count:]))
        previous = before[-1] * shape[-1] / expected[-1]
        better = z[-1] < -least_z and short[0] > 0 and short.sum() > best
        if better and _like_late_records(panel, previous, share, excuse, span):
            best, found = short.sum(), (span, share)
    if found is None or _a_silence(found[1]):
        return None
    fall = np.log(max(found[1][-1], 1e-9))
    return found[0] if fall < _BEYOND_PAST_FALLS * _past_fall(panel, series, found[0]) else None


def _a_silence(share: np.ndarray) -> bool:
    """Whether it went from ordinary to next to nothing at once, which has rules of its own."""
    heard = np.flatnonzero(share > 0.03)
    return not len(heard) or bool(heard[-1] < len(share) - 2 and share[heard[-1]] > 0.5)


def _like_late_records(panel: Panel, previous: float, share: np.ndarray, excuse: float, span: range) -> bool:
    """`share` is what the span's open periods hold of what is expected, and `previous` the same for the one before."""
    last = share[-1] / max(excuse, 1e-30)
    if len(share) == 1:
        return bool(last < _LOW_ALONE * min(previous, 1))
    brief = len(span) < shortest_closure(panel.freq)
    at_once = brief and share[0] < _LOW * min(previous, 1) and last < _LOW
    # Demand can really fall further in a week or a month than in a day.
    steepening = share[-1] < _SHARP * share[-2] and last < (_LOW if len(share) <= panel.cycle else _VERY_LOW) and brief
    # The longer a delay, the less it leaves of the last period.
    nearly_nothing = _VERY_LOW * min(np.sqrt(_SHORT_DELAY_DAYS / (len(span) * panel.freq.days)), 1)
    dwindling = share[-1] < _SHARP * share[(len(share) - 1) // 2 :].mean() and share.mean() < 0.8
    return bool(at_once or steepening or (dwindling and last < nearly_nothing))


def _excuse(panel: Panel, series: int, period: int) -> float:
    """The share of the usual to which the series fell at this time in other years, or on other holidays."""
    like = panel.a_year_apart(period)
    if panel.holiday[period]:
        like = np.append(like, holidays := np.flatnonzero(panel.holiday[:period]))
        if not len(holidays):
            return 0.0
    values, usual = panel.values[series, like], panel.usual(series, like)
    low = panel.z(series, values, usual) < -3
    return float((values[low] / usual[low]).min(initial=1))


def _past_fall(panel: Panel, series: int, span: range) -> float:
    """The log of a large fall over as many periods, in the series' own past: a wave that has turned is no fault."""
    periods = _open_periods(panel, series)
    periods = periods[(periods < span.start) & ~panel.holiday[periods]]
    level = panel.values[series, periods] / panel.shape[series, periods % panel.cycle] + panel.spread[series] ** 2
    width = 4 * panel.cycle
    before = np.convolve(level, np.ones(width) / width, "valid")[: -len(span)]
    if len(level) < width + len(span) + 4:
        return 0.0
    return float(np.quantile(np.log(level[-len(before) :] / before), 0.03))


def _throughout(panel: Panel, series: int, span: range) -> bool:
    """Whether its parts are short too. If a large one is not, the fault lies with the others."""
    parts, last = panel.parts(series), span[-1]
    usual = panel.level(parts, span.start - 3 * panel.cycle) * panel.shape[parts, last % panel.cycle]
    whole, values = usual[parts == series].item(), panel.values[parts, last]
    share = panel.values[series, last] / max(whole, 1e-30)
    untouched = (values > 0.8 * usual) & (panel.z(parts, values, share * usual) > 3)
    return not (untouched & (usual > 0.1 * whole)).any()
