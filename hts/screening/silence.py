"""A series or a whole site that goes silent when chance cannot explain it."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import KEPT, Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel, blocks, runs

_TRICKLE = 0.03
"""A lost feed may still let through this share of the usual."""
_FALSE_ALARMS = 1e-4
"""The chance allowed for a false finding among all the series."""
_HABIT = 25
"""A series that falls silent once in this many periods does so by nature."""
_RECENT_DAYS = 91
LOST = "has next to no demand, as if its feed were lost,"


def find_silences(panel: Panel) -> Iterator[Finding]:
    for series, span in implausible_silences(panel):
        if found := _judged(panel, series, span):
            yield found


def implausible_silences(panel: Panel) -> Iterator[tuple[int, range]]:
    """A whole comes before its parts, which are judged once the caller has dealt with it."""
    quiet: dict[int, list[range]] = {}
    for rows in blocks(panel.values):
        for row, start, stop in zip(*_candidates(panel, rows), strict=True):
            quiet.setdefault(row, []).append(range(start, stop))
    series = np.array(list(quiet), int)
    for row in series[panel.coarse_first(series)]:
        spans = [span for span in beyond_habit(panel, quiet[row]) if _implausible(panel, row, span)]
        yield from ((row, span) for span in irregular(panel, spans))


def _candidates(panel: Panel, rows: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Runs that are quiet or unknown, after a series' first demand, in which several events were due."""
    typical = np.median(panel.levels[rows, ::4], axis=1, keepdims=True)
    row, start, stop = runs(~(panel.values[rows] > _TRICKLE * typical))
    # Most runs are a rare series' ordinary gaps, which a rough bound rules out at less cost.
    most = panel.levels[rows].max(axis=1) * panel.shape[rows].max(axis=1) / np.minimum(panel.spread[rows], 1) ** 2
    possible = np.flatnonzero(most[row] * (stop - start) > -_log_limit(panel, True))
    row, start, stop = row[possible], start[possible], stop[possible]
    series, passed = rows.start + row, np.pad(panel.shape[rows].cumsum(axis=1), ((0, 0), (1, 0)))

    def exposure(until: np.ndarray) -> np.ndarray:
        return until // panel.cycle * panel.cycle + passed[row, until % panel.cycle]

    due = panel.level(series, start - 3 * panel.cycle) * (exposure(stop) - exposure(start))
    chosen = (start > 0) & (due > -_log_limit(panel, stop == panel.periods) * np.minimum(panel.spread[series], 1) ** 2)
    chosen &= (stop < panel.periods) | (stop - start <= _news_lasts(panel))
    return series[chosen], start[chosen], stop[chosen]


def _news_lasts(panel: Panel) -> float:
    """A closure is warned of for a quarter."""
    return max(_RECENT_DAYS / panel.freq.days, shortest_closure(panel.freq) + 1)


def _log_limit(panel: Panel, at_end: np.ndarray | bool) -> np.ndarray:
    """A past silence could have begun anywhere, so it must be rarer than one at the end."""
    return np.log(_FALSE_ALARMS / panel.hierarchy.size / np.where(at_end, 1, panel.periods))


def _implausible(panel: Panel, series: int, span: range) -> bool:
    """By both flanks. Unknown periods are no evidence, and nor are holidays, on which a service may shut."""
    during = np.arange(span.start, span.stop)
    during = during[~np.isnan(panel.values[series, during]) & ~panel.holiday[during]]
    exposure, shocks = panel.shape[series, during % panel.cycle].sum(), max(len(during) / panel.cycle, 1)
    recorded = np.nansum(panel.values[series, span.start : span.stop]) / panel.unit(series)
    limit, cycles = _log_limit(panel, span.stop == panel.periods), int(np.clip(max(len(span), 26) / panel.cycle, 8, 26))
    if exposure <= 0:
        return False
    sides = (panel.flank(series, side, cycles) for side in (range(span.start)[::-1], range(span.stop, panel.periods)))
    flanks = [flank for flank in sides if flank]
    if not flanks or any(recorded > 3 * _TRICKLE * flank.levels.mean() * exposure for flank in flanks):
        return False
    # Beyond the level's memory, the fall and the return are two surprises.
    limit /= len(flanks) if sum(flank.memory for flank in flanks) < exposure else 1
    if any(flank.log_chance_of_silence(exposure, shocks) >= limit for flank in flanks):
        return False
    ebbed = ((flank, exposure * panel.ebb(series, during, flank.periods[flank.near])) for flank in flanks)
    return all(flank.log_chance_of_silence(left, shocks) < limit for flank, left in ebbed)


def beyond_habit(panel: Panel, spans: list[range]) -> list[range]:
    """If silences are frequent, only those too long for their geometric distribution of lengths."""
    if len(spans) <= max(panel.periods / _HABIT, 5):
        return spans
    goes_on = max(1 - len(spans) / sum(min(len(span), 7) for span in spans), 0.05)
    return [span for span in spans if len(spans) * goes_on ** (len(span) - 1) < 10 * _FALSE_ALARMS]


def irregular(panel: Panel, spans: list[range]) -> list[range]:
    """Less those that come round every year."""
    silent = np.zeros(panel.periods, bool)
    for span in spans:
        silent[span.start : span.stop] = True

    def recurs(span: range) -> bool:
        others = silent.copy()
        others[span.start : span.stop] = False
        sample = span[:: max(len(span) // 20, 1)]
        return bool(others.any() and np.mean([others[panel.a_year_apart(period)].any() for period in sample]) > 0.7)

    return [span for span in spans if not recurs(span)]


def _judged(panel: Panel, series: int, span: range) -> Finding | None:
    expected = panel.expected(series, span)
    due = span.start + np.flatnonzero((expected > 0) & ~np.isnan(panel.values[series, span.start : span.stop]))
    if not len(due):
        return None
    at_end, moved = span.stop == panel.periods, panel.taken_by_siblings(series, span)
    if at_end and (moved or len(span) >= max(shortest_closure(panel.freq), 2 * _longest_lapse(panel, series, span))):
        return _closure(panel, series, span, expected.sum(), moved)
    if moved:
        return None
    span = range(due[0], due[-1] + 1)
    claim = LOST
    if at_end:
        heard = panel.dates[np.flatnonzero(panel.values[series, : span.start] > 0)[-1]]
        claim = f"was last heard from on {panel.freq.say(heard)}, and {LOST}"
    found = panel.finding("silence", series, span, panel.expected(series, span).sum(), claim)
    panel.forget(series, span)
    return found


def _longest_lapse(panel: Panel, series: int, span: range) -> int:
    """The longest span before this one in which its own feed was lost. It came back then, and so may again."""
    _, starts, stops = runs(np.isnan(panel.values[None, series, : span.start]))
    whole = panel.sizes[series] == len(panel.bottom)
    lapses = (
        int(stop - start)
        for start, stop in zip(starts, stops, strict=True)
        if start > 0 and stop < span.start and (whole or not np.isnan(panel.bottom[:, start]).all())
    )
    return max(lapses, default=0)


def _closure(panel: Panel, series: int, span: range, expected: float, moved: bool) -> Finding | None:
    """A closure stays one. Its parts are not named again."""
    members = panel.members(series)
    told, panel.ended[members] = panel.ended[members].all(), True
    if told:
        return None
    claim = (
        "has stopped, and others have risen in its place," if moved else "has been silent so long that it seems closed,"
    )
    advice = "If only its feed is lost, name those dates in a --disregard file."
    return panel.finding("closure", series, span, expected, claim, action=KEPT, advice=advice)
