"""Last periods whose records have not all arrived, however many they are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hts.data.frequency import on_the_clock
from hts.questions import quoted
from hts.screening.arrival import shortfall
from hts.screening.finding import Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel

_LOW_ALONE, _LOW, _VERY_LOW = 0.7, 0.6, 0.35
"""The last period's share of what is expected: if it alone is short, after a sharp step, and after a gradual fall."""
_SHARP_BY_DAY, _SHARP = 0.75, 0.65
"""One period's share over that of the one before. A pandemic takes up to a third of demand in a week."""
_DWINDLING, _BELOW_ANY_REAL_FALL = 0.75, 0.3
_Z_TOTAL, _Z_PART = 4.5, 6.0
_SHORT_DELAY_DAYS, _LONGEST_DAYS = 10, 120
_LARGE = 0.97
_BEYOND_REAL_FALLS = 1.5
"""How much further, in logs, a series must fall than it has before, or than the rest of the service has now."""


class _Fall(NamedTuple):
    span: range
    share: np.ndarray
    """What the span's open periods, and the one before them, hold of what is expected."""
    plausible: float
    """The share to which the series might really fall now."""
    level: float
    """Before the span."""
    unprecedented: bool
    """Whether it goes far beyond the series' own past, and not only somewhat."""


def find_incomplete(panel: Panel) -> Iterator[Finding]:
    series = np.flatnonzero(_short_lately(panel, np.arange(len(panel.values))))
    for row in series[panel.coarse_first(series)]:
        # A part is no longer short once its whole has been dealt with.
        if not (_short_lately(panel, np.array([row])) and (fall := _last_fall(panel, row))):
            continue
        span, share, plausible, *_ = fall
        late = fall.unprecedented and _like_late_records(panel, row, fall)
        if not (late or (row == 0 and share[-1] < _LOW_ALONE * plausible)):
            continue
        if panel.taken_by_siblings(row, span, z=2.0) or not _throughout(panel, row, span):
            continue
        # Only an hour that the clocks repeat needs its offset.
        clock, last = on_the_clock(panel.dates), span.start - 1
        until = quoted(panel.freq.write((panel.dates if clock.duplicated(keep=False)[last] else clock)[last]))
        lately = f"its last {panel.freq.count(len(span)).removeprefix('1 ')}"
        if late:
            advice = f"Pass --until {until} to end the data before that, or --as-recorded if the fall is real."
            expected, claim = panel.expected(row, span).sum(), f"looks partial for {lately},"
            yield panel.finding("incomplete", row, span, expected, claim, advice=advice)
            panel.forget(row, span)
        elif len(span) <= 3 * shortest_closure(panel.freq):
            panel.notes.append(
                f"The total has fallen to {share[-1]:.0%} of its level over {lately}, as real demand can. "
                f"Pass --until {until} if those records are only late."
            )


def _short_lately(panel: Panel, series: np.ndarray) -> np.ndarray:
    """(series,) whether the last cycle ends far below the level of some cycles before."""
    rows, last = series[:, None], np.arange(max(panel.periods - max(panel.cycle, 3), 0), panel.periods)
    usual = panel.levels[series, -7:].max(axis=1, keepdims=True) * panel.shape[rows, last % panel.cycle]
    values = panel.values[rows, last]
    return _clearly_short(panel, rows, np.nan_to_num(values), usual * ~np.isnan(values), slack=1.0)


def _clearly_short(
    panel: Panel, series: np.ndarray, values: np.ndarray, expected: np.ndarray, slack: float = 0.0
) -> np.ndarray:
    """(series,) whether the mean of some last few periods is. Shocks last, so n of them count as only √n."""
    n = np.arange(1, values.shape[1] + 1)
    z = panel.z(series, values[:, ::-1].cumsum(axis=1) / n, expected[:, ::-1].cumsum(axis=1) / n) * n**0.25
    least = np.where(panel.sizes[series] == len(panel.bottom), _Z_TOTAL, _Z_PART)
    return np.min(z + least, axis=1) < slack


def _last_fall(panel: Panel, series: int) -> _Fall | None:
    """The last few periods, if they are short beyond chance and beyond the series' own past, but not silent."""
    periods = panel.open_periods(series)
    if len(periods) < 3 * max(panel.cycle, 3) or periods[-1] < panel.periods - panel.cycle:
        return None
    values, shape = panel.values[series, periods], panel.shape[series, periods % panel.cycle]
    with_the_rest = _share_of_the_rest(panel, series, periods[-1]) ** _BEYOND_REAL_FALLS
    plausible = min(_plausible_share(panel, series, periods[-1]), with_the_rest)
    if values[-1] >= 1.2 * _LOW_ALONE * plausible * shape[-1] * panel.highest_level(series, periods[-1], 6):
        return None
    longest = min(max(round(_LONGEST_DAYS / panel.freq.days), 6), len(periods) // 2)
    count, level = shortfall(panel, series, periods, longest)
    span, values, expected = range(periods[-count], periods[-1] + 1), values[-count - 1 :], level * shape[-count - 1 :]
    share = values / expected
    if not _clearly_short(panel, np.array([[series]]), values[None, 1:], expected[None, 1:]) or _a_silence(share[1:]):
        return None
    kept = panel.ebb(series, periods[-1:], periods[:-count][-max(panel.cycle, 2) :])
    unit = panel.unit(series)
    fall, last_step = np.log((np.array([kept, share[-2]]) * expected[-1] + unit) / (values[-1] + unit))
    # Late records fall ever faster. A long fall at an even pace is how a wave ends, so it must go twice as far.
    steepens = last_step > max(_BEYOND_REAL_FALLS * fall / count, _past_swing(panel, series, span.start, 1))
    beyond = _BEYOND_REAL_FALLS * (1 if steepens or len(span) < shortest_closure(panel.freq) else 2)
    swing = _past_swing(panel, series, span.start, len(span))
    return _Fall(span, share, plausible, level, fall > beyond * swing) if fall > swing else None


def _a_silence(share: np.ndarray) -> bool:
    """Whether it went from ordinary to next to nothing at once, which has rules of its own."""
    heard = np.flatnonzero(share > 0.03)
    return not len(heard) or bool(heard[-1] < len(share) - 2 and share[heard[-1]] > 0.5)


def _like_late_records(panel: Panel, series: int, fall: _Fall) -> bool:
    span, share, plausible, level, _ = fall
    last, steps = share[-1] / plausible, share[1:] / np.clip(share[:-1], 1e-30, 1)
    within_a_cycle = len(steps) <= panel.cycle
    if within_a_cycle and steps[-1] / plausible < _LOW_ALONE and last < _LOW_ALONE:
        return True
    if len(steps) == 1:
        return False
    sharp = steps[0] < _LOW or steps[-1] < (_SHARP_BY_DAY if within_a_cycle else _SHARP)
    if sharp and last < _LOW and len(span) < shortest_closure(panel.freq):
        return True
    # A wave subsides toward the year's usual level, and late records fall far below it.
    year = np.arange(max(span.start - round(panel.freq.per_year), 0), span.start)
    last *= max(level / max(np.median(panel.level(series, year)), 1e-30), 1) if not within_a_cycle else 1
    # The longer a delay, the less it leaves of the last period.
    most = np.clip(_VERY_LOW * np.sqrt(_SHORT_DELAY_DAYS / (len(span) * panel.freq.days)), _BELOW_ANY_REAL_FALL, _LOW)
    later = share[len(share) // 2 :]
    return bool(share[-1] < _DWINDLING * max(later[0], later.mean()) and last < most)


def _share_of_the_rest(panel: Panel, series: int, period: int) -> float:
    """The share of its level to which the rest of the service has fallen. The whole was judged first, and stands."""
    both = np.array([0, series])
    usual = -np.diff(panel.level(both, period - 6 * panel.cycle) * panel.shape[both, period % panel.cycle]).item()
    rest = -np.diff(panel.values[both, period]).item()
    return rest / usual if 0 < rest < usual and panel.z(0, rest, usual) < -_Z_TOTAL else 1.0


def _plausible_share(panel: Panel, series: int, period: int) -> float:
    """The share of the usual to which the series fell at this time in other years, or on other holidays."""
    like = panel.a_year_apart(period)
    if panel.holiday[period]:
        like = np.append(like, holidays := np.flatnonzero(panel.holiday[:period]))
        if not len(holidays):
            return 0.0
    values, usual = panel.values[series, like], panel.usual(series, like)
    low = panel.z(series, values, usual) < -3
    return float((values[low] / usual[low]).min(initial=1))


def _past_swing(panel: Panel, series: int, stop: int, length: int) -> float:
    """The log of a large change over `length` periods, before `stop`. What has risen so fast may fall as fast."""
    periods = panel.open_periods(series, stop=stop)
    # An earlier lost feed is no precedent.
    periods = periods[~panel.holiday[periods] & (panel.values[series, periods] > 0)]
    level = panel.values[series, periods] / panel.shape[series, periods % panel.cycle] + panel.unit(series)
    width = max(panel.cycle, 2)
    if (ahead := min(length, len(level) - width - 4)) < 1:
        return 0.0
    before = np.convolve(level, np.ones(width) / width, "valid")[:-ahead]
    return float(np.quantile(np.abs(np.log(level[-len(before) :] / before)), _LARGE))


def _throughout(panel: Panel, series: int, span: range) -> bool:
    """Whether its parts are short too. If a large one is not, the fault lies with the others."""
    parts, periods = panel.parts(series)[:, None], np.asarray(span)[len(span) // 2 :]
    usual = panel.level(parts, span.start - 3 * panel.cycle) * panel.shape[parts, periods % panel.cycle]
    values = panel.values[parts, periods]
    parts, values, usual = parts[:, 0], np.nansum(values, axis=1), (usual * ~np.isnan(values)).sum(axis=1)
    whole = usual[parts == series].item()
    share = values[parts == series].item() / max(whole, 1e-30)
    untouched = (values > max(0.7, (1 + share) / 2) * usual) & (panel.z(parts, values, share * usual) > 3)
    return not (untouched & (usual > 0.1 * whole)).any()
