"""A label that stops as another starts, at about the same size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.questions import quoted
from hts.screening.finding import JOINED, Finding
from hts.screening.panel import Panel, blocks
from hts.structure import Level

_LOG_CHANCE = np.log(1e-6)
_SIMILAR = 1.5
_OVERLAP = 2
"""The periods in which both labels may be in use."""


def find_renames(panel: Panel) -> Iterator[Finding]:
    keys = panel.hierarchy.keys
    labels = np.array([pd.factorize(keys[column])[0] for column in panel.hierarchy.columns]).T
    for level in sorted(panel.hierarchy.levels[1:], key=lambda level: level.size):
        values = panel.values[level.rows]
        active = values > 0
        first, stop = active.argmax(axis=1), panel.periods - active[:, ::-1].argmax(axis=1)
        events = np.concatenate([np.fmax(values[rows], 0).sum(axis=1) for rows in blocks(values)])
        # Only a series with a few dozen events can be told to have stopped or started.
        busy = events > -_LOG_CHANCE * np.minimum(panel.spread[level.rows], 1) ** 2
        # At their mean rates, both silences must have missed many events.
        rate = events / np.maximum(stop - first, 1)
        least = -_LOG_CHANCE / 3 * np.minimum(panel.spread[level.rows], 1) ** 2
        started = np.flatnonzero(busy & (rate * first > least))
        for old in np.flatnonzero(busy & (rate * (panel.periods - stop) > least)):
            gap = first[started] - stop[old]
            near = started[(gap >= -_OVERLAP) & (gap <= 8 * panel.cycle)]
            near = near[(labels[level.rows][near] != labels[level.rows][old]).sum(axis=1) == 1]
            misfits = {new: _misfit(panel, level, int(old), stop[old], new, first[new]) for new in near}
            if misfits and misfits[new := min(misfits, key=misfits.__getitem__)] < 1:
                started = started[started != new]
                yield from _joined(panel, level, level.rows.start + old, level.rows.start + new, first[new])


def _rate(panel: Panel, series: int, edge: int, direction: int) -> tuple[float, float]:
    """The events in up to eight cycles after, or before, the `edge`, and the exposure of those periods."""
    periods = np.arange(panel.periods)[edge:] if direction > 0 else np.arange(edge)[::-1]
    periods = periods[~np.isnan(panel.values[series, periods])][: 8 * panel.cycle]
    return panel.values[series, periods].sum(), panel.shape[0, periods % panel.cycle].sum()


def _sudden(panel: Panel, level: Level, row: int, edge: int, direction: int) -> bool:
    """Whether chance cannot explain the silence on the other side of the `edge`."""
    series = level.rows.start + row
    events, exposure = _rate(panel, series, edge, direction)
    silent = np.arange(edge) if direction > 0 else np.arange(edge, panel.periods)
    silence = panel.shape[0, silent[panel.values[series, silent] == 0] % panel.cycle].sum()
    unit = 1.0 if panel.counts else panel.spread[series] ** 2
    return bool(exposure > 0 and events / unit * np.log(exposure / (exposure + silence)) < _LOG_CHANCE)


def _misfit(panel: Panel, level: Level, old: int, stop: int, new: int, first: int) -> float:
    """How far the two sizes differ, where 1 is as far as a rename allows; infinite if it cannot be one."""
    rows = level.rows.start + np.array([old, new])
    if not _sudden(panel, level, new, first, 1):
        return np.inf
    (before, past), (after, since) = _rate(panel, rows[0], stop, -1), _rate(panel, rows[1], first, 1)
    between = panel.shape[0, np.arange(stop, first) % panel.cycle][~panel.holiday[stop:first]].sum()
    missed = between * before / past / panel.spread[rows[0]] ** 2
    if missed > 7 or not _sudden(panel, level, old, stop, -1):
        return np.inf
    allowed = np.log(_SIMILAR) + 2 * panel.spread[rows[0]] * np.sqrt(1 / before + 1 / after)
    return float(abs(np.log(after / since * past / before)) / allowed)


def _joined(panel: Panel, level: Level, old: int, new: int, start: int) -> Iterator[Finding]:
    hierarchy = panel.hierarchy
    column = next(
        name for name in hierarchy.columns if hierarchy.keys[name].array[old] != hierarchy.keys[name].array[new]
    )
    before, after = (hierarchy.keys[column].array[row] for row in (old, new))
    span = range(start, panel.periods)
    claim = f"stops as {hierarchy.describe(new)} starts, and seems to have been renamed,"
    rename = f"{column}:{before}={after}"
    advice = f"To confirm it, pass --rename {quoted(rename)}; if they are not one, pass --as-recorded."
    expected = np.nansum(panel.values[new, start:])
    if any(column in parents and child in level.columns for parents, child in hierarchy.formula.nestings):
        panel.notes.append(f"{hierarchy.describe(old)} has moved to {column}={after}, and takes its history with it.")
    else:
        found = panel.finding("renamed", old, span, expected, claim, action=JOINED, advice=advice, rename=rename)
        # The successor is already in the total, whose level is unmoved.
        yield replace(found, share=float(expected / np.nansum(panel.values[0, start:])))

    keys, sources = hierarchy.bottom_keys.astype(str), panel.members(old)
    successors = pd.MultiIndex.from_frame(keys.iloc[sources].assign(**{column: after}))
    targets = pd.MultiIndex.from_frame(keys).get_indexer(successors)
    moved, targets, whole = sources[targets >= 0], targets[targets >= 0], range(panel.periods)
    joined = np.where(
        np.arange(panel.periods) < start,
        panel.bottom[moved],
        np.nan_to_num(panel.bottom[moved]) + panel.bottom[targets],
    )
    panel.mend(np.append(targets, moved), whole, np.vstack([joined, np.zeros_like(joined)]))
    # A rare part with no row yet under the new label stays under the old one, so that the total keeps it.
    if len(left := np.setdiff1d(sources, moved)):
        panel.mend(left, span, np.nan)
