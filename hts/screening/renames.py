"""A label that stops as another starts, at about the same size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.questions import quoted
from hts.screening.finding import JOINED, Finding
from hts.screening.ordinary import Flank
from hts.screening.panel import Panel, blocks
from hts.structure import Level

_LOG_CHANCE = np.log(1e-6)
_SIMILAR, _UNLIKE = 1.5, 2.0
"""The ratio of sizes that a rename allows, beyond chance and at most. A looser match would be no evidence."""
_SIZES_MATCH, _COINCIDENCE = 0.3, 0.02
"""The chance that two unrelated sites are that alike, and the chance allowed for joining them."""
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
        stopped = np.flatnonzero(busy & (rate * (panel.periods - stop) > least))
        lives = {row: range(first[row], stop[row]) for row in (*started, *stopped)}
        for old in stopped:
            gap = first[started] - stop[old]
            near = started[(gap >= -_OVERLAP) & (gap <= 8 * panel.cycle)]
            near = near[(labels[level.rows][near] != labels[level.rows][old]).sum(axis=1) == 1]
            rows = {new: (level.rows.start + old, level.rows.start + new) for new in near}
            misfits = {new: _misfit(panel, *rows[new], lives[old], lives[new]) for new in near}
            if misfits and misfits[new := min(misfits, key=misfits.__getitem__)] < 1:
                started = started[started != new]
                # Labels that start when none stops show how often sites simply open.
                alone = started[np.abs(first[started, None] - stop[stopped]).min(axis=1) > _OVERLAP]
                openings = sum(_sudden(panel, level.rows.start + row, lives[row]) for row in alone)
                window = _OVERLAP + 1 + max(first[new] - stop[old], 0)
                if openings * window / panel.periods * _SIZES_MATCH < _COINCIDENCE:
                    yield from _joined(panel, level, *rows[new], first[new])


def _flank(panel: Panel, series: int, life: range) -> Flank:
    """Up to eight cycles of its `life`, from the end that comes first. A new label has no shape of its own yet."""
    periods = np.arange(life.start, life.stop, life.step)
    periods = periods[~np.isnan(panel.values[series, periods])][: 8 * panel.cycle]
    return Flank.of(panel.values[series] / panel.unit(series), periods, np.maximum(panel.shape[0], 0.11))


def _sudden(panel: Panel, series: int, life: range) -> bool:
    """Whether nothing ordinary explains the silence before its `life`, or after one that is given backwards."""
    flank, silent = _flank(panel, series, life), np.flatnonzero(panel.values[series] == 0)
    silent = silent[(silent - life.start) * life.step < 0]
    exposure = panel.shape[0, silent % panel.cycle].sum()
    if exposure <= 0 or flank.log_chance_of_silence(exposure) >= _LOG_CHANCE:
        return False
    return flank.log_chance_of_silence(exposure * panel.ebb(series, silent, flank.periods[flank.near])) < _LOG_CHANCE


def _misfit(panel: Panel, old: int, new: int, old_life: range, new_life: range) -> float:
    """How far the two sizes differ, where 1 is as far as a rename allows; infinite if it cannot be one."""
    own_past, own_since = range(old_life.start, min(old_life.stop, new_life.start)), new_life
    if len(own_past) < max(2 * panel.cycle, 3) or not panel.values[old, own_past].any():
        return np.inf
    if new_life.start < old_life.stop < new_life.stop:
        own_since = range(old_life.stop, new_life.stop)
    before, after = _flank(panel, old, own_past[::-1]), _flank(panel, new, own_since)
    after = after._replace(memory=min(before.memory, after.memory))
    between, both = np.arange(old_life.stop, new_life.start), np.arange(new_life.start, old_life.stop)
    missed = panel.shape[0, between[~panel.holiday[between]] % panel.cycle].sum() * before.level / before.dispersion
    if missed > 7 or not (before.events and after.events):
        return np.inf
    sizes = np.array([before.level * panel.unit(old), after.level * panel.unit(new)])
    # While both labels are in use, one site's demand is split between them. Two sites have all of theirs.
    shares = np.nansum(panel.values[[old, new]][:, both], axis=1) / sizes
    if shares.sum() > _SIMILAR * panel.shape[0, both % panel.cycle].sum():
        return np.inf
    if not (_sudden(panel, new, new_life) and _sudden(panel, old, old_life[::-1])):
        return np.inf
    by_chance = 2 * np.sqrt(before.dispersion * (1 / before.events + 1 / after.events))
    return float(abs(np.log(sizes[1] / sizes[0])) / min(np.log(_SIMILAR) + by_chance, np.log(_UNLIKE)))


def _joined(panel: Panel, level: Level, old: int, new: int, start: int) -> Iterator[Finding]:
    hierarchy = panel.hierarchy
    column = next(
        name for name in hierarchy.columns if hierarchy.keys[name].array[old] != hierarchy.keys[name].array[new]
    )
    before, after = (hierarchy.keys[column].array[row] for row in (old, new))
    span = range(start, panel.periods)
    claim = f"stops as {hierarchy.describe(new)} starts, and seems to have been renamed,"
    rename = f"{column}:{before}={after}"
    advice = f"Pass --rename {quoted(rename)} to confirm it, or --as-recorded if they are not one."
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
