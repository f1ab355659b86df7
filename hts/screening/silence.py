"""A series or a whole site that goes silent when chance cannot explain it."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import KEPT, Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Flank, Panel, blocks, runs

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


def log_chance_of_silence(flank: Flank, expected: float, shocks: float) -> float:
    """The larger of two chances of no event where E are `expected`, given the flank's N events.

    The rate is uncertain:  N·log(N / (N + E)), with bursts of variance φ times the mean counted as log φ / (φ - 1).
    The rate may have fallen:  -k·log(1 + E / k), for as many independent gamma `shocks` as the span holds.
    """
    events, is_open = flank.values.sum(), flank.fitted > 0
    if events <= 0:
        return 0.0
    freedom = max(is_open.sum() - len(np.unique(flank.fitted[is_open])), 1)
    dispersion = max(((flank.values - flank.fitted)[is_open] ** 2 / flank.fitted[is_open]).sum() / freedom, 1.001)
    # A series that was already fading is judged by its last few periods.
    nearest = np.flatnonzero(is_open)[: max(is_open.sum() // 8, 1)]
    seen = flank.values[nearest].sum()
    expected *= min((seen + 2 * np.sqrt(seen) + 1) / flank.fitted[nearest].sum(), 1)
    uncertain = -events * np.log1p(expected / events) * np.log(dispersion) / (dispersion - 1)
    beyond_chance = max(dispersion - 1 - 2 * np.sqrt(2 / freedom), 1e-9)
    k = shocks * flank.fitted[is_open].mean() / beyond_chance
    return float(max(uncertain, -k * np.log1p(expected / k)))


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
    recorded = panel.values[series, span.start : span.stop]
    weight = ~np.isnan(recorded) & ~panel.holiday[span.start : span.stop]
    if not weight.any():
        return False
    flanks = panel.flanks(series, span, int(np.clip(len(span) / panel.cycle, 8, 26)))
    if not flanks or any(np.nansum(recorded) > 3 * _TRICKLE * flank.expected.sum() for flank in flanks):
        return False
    unit = 1.0 if panel.counts else panel.spread[series] ** 2
    shocks = max(weight.sum() / panel.cycle, 1)
    in_units = [Flank(*(part / unit for part in flank)) for flank in flanks]
    chance = max(log_chance_of_silence(flank, flank.expected @ weight, shocks) for flank in in_units)
    return bool(chance < _log_limit(panel, span.stop == panel.periods))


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
    if at_end and (moved or len(span) >= shortest_closure(panel.freq)):
        return _closure(panel, series, span, expected.sum(), moved)
    if moved:
        return None
    span = range(due[0], due[-1] + 1)
    claim = LOST
    if at_end:
        heard = panel.dates[np.flatnonzero(panel.values[series, : span.start] > 0)[-1]]
        claim = f"was last heard from on {panel.freq.write(heard)}, and {LOST}"
    found = panel.finding("silence", series, span, panel.expected(series, span).sum(), claim)
    panel.forget(series, span)
    return found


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
