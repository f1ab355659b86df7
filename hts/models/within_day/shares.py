"""The share of a day's demand that each slot is expected to hold.

    share[b, d, h] ∝ usual[h] · (1 + x[d] β[h]) · (1 + x'[d] Σ_levels β'[series above b, h])

The first two factors are the total's. Each level then explains what the coarser ones have left, so a series
with few events keeps its parents' shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.models.within_day.regression import fit_curves
from hts.models.within_day.terms import Days
from hts.structure import Hierarchy

_HALF_LIFE_DAYS = 1460
_ODD_DAY = 1.25
"""A day whose misfit is more than this times the median's counts for that much less, as a storm should."""
_BLOCK_DAYS = 56
_PARTS_DAYS = 20 * _BLOCK_DAYS
_FLOOR = 0.02
"""No term takes a slot below this part of its usual share. Only a slot that is closed has none."""
_CLOSED_EVENTS = 20
"""A slot is closed if it has had nothing for a year, where the usual shape would have put this many events."""


@dataclass(frozen=True, eq=False)
class Shares:
    total: np.ndarray
    """(past days + days ahead, slots)"""
    terms: np.ndarray
    """(past days + days ahead, terms)"""
    effects: np.ndarray
    """(bottom, terms, slots) how each series differs from the total."""
    open: np.ndarray
    """(bottom, 7, slots) by weekday."""
    weekday: np.ndarray

    def on(self, days: slice) -> np.ndarray:
        """(bottom, days, slots), which add up to 1 over each day."""
        shares = self.total[days] * np.maximum(1 + self.terms[days] @ self.effects, _FLOOR)
        return _normalised(shares * self.open[:, self.weekday[days]])


def fit_shares(counts: np.ndarray, days: Days, hierarchy: Hierarchy) -> Shares:
    """`counts` is (bottom, past days, slots)."""
    weight, sizes = 0.5 ** (days.age[: days.past] / _HALF_LIFE_DAYS), counts @ np.ones(counts.shape[2], np.float32)
    summed = counts.sum(axis=0, dtype=float)
    usual = _usual_shape(weight @ summed)
    total = _total_shares(summed, weight, usual, days)
    terms, effects = _differences(counts, sizes, weight, total, usual, days, hierarchy)
    weekday = days.dates.dayofweek.to_numpy()
    opened = _open_slots(counts[:, -364:], usual, weekday[: days.past][-364:])
    return Shares(total.astype(np.float32), terms.astype(np.float32), effects.astype(np.float32), opened, weekday)


def _usual_shape(events: np.ndarray) -> np.ndarray:
    """A smooth and positive start, which the constant term refines as far as the data allow."""
    shape = _normalised(events + 1e-30)
    smooth = (np.roll(shape, 1) + 2 * shape + np.roll(shape, -1)) / 4
    flat = 0.02 + len(shape) / (events.sum() + len(shape))
    return _normalised(smooth + flat / len(shape))


def _total_shares(counts: np.ndarray, weight: np.ndarray, usual: np.ndarray, days: Days) -> np.ndarray:
    """Dividing by √usual gives every slot's counting noise one variance, 1 / events."""
    terms, events = days.of_total(), counts.sum(axis=1)
    z = (_normalised(counts) - usual) / np.sqrt(usual)
    x, weight = terms.values[: days.past], weight * events
    beta = fit_curves(z[None], weight[None], x, terms.family)[0]
    if events.any():
        misfit = events * ((z - x @ beta) ** 2).sum(axis=1) + 1e-30
        weight *= np.minimum(_ODD_DAY * np.median(misfit[events > 0]) / misfit, 1)
        beta = fit_curves(z[None], weight[None], x, terms.family)[0]
    return _normalised(usual * np.maximum(1 + terms.values @ beta / np.sqrt(usual), _FLOOR))


def _differences(
    counts: np.ndarray,
    sizes: np.ndarray,
    weight: np.ndarray,
    total: np.ndarray,
    usual: np.ndarray,
    days: Days,
    hierarchy: Hierarchy,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms x' and each bottom series' Σβ'. Days of one kind and about one age are summed first, for speed."""
    terms = days.of_parts()
    effects = np.zeros((len(counts), len(terms.family), len(usual)))
    if len(counts) == 1:
        return terms.values, effects
    recent = np.arange(days.past)[-_PARTS_DAYS:]
    cell = np.unique(days.age[recent] // _BLOCK_DAYS * 9 + days.kind[recent], return_inverse=True)[1]
    summing = sparse.csr_array((weight[recent], (cell, recent)), (cell.max() + 1, days.past), np.float32)
    x = summing @ terms.values[: days.past] / summing.sum(axis=1)[:, None]
    members = np.split(summing.indices, summing.indptr[1:-1])
    observed = np.stack([weight[each].astype(np.float32) @ counts[:, each] for each in members], axis=1)
    like_total = np.stack([sizes[:, each] * weight[each] @ total[each] for each in members], axis=1)
    events, left = observed.sum(axis=2, dtype=float), observed - like_total

    # What all series share is the total's noise, which its own fit has already judged.
    left -= _normalised(events.T).T[..., None] * left.sum(axis=0)
    finest = 1
    for level in sorted(hierarchy.levels, key=lambda level: level.size):
        if level.size == finest == 1:
            continue
        rows, finest = hierarchy.summing[level.rows], level.size
        residual, expected = (
            np.reshape(rows @ each.reshape(len(each), -1), (level.size, *each.shape[1:])) for each in (left, like_total)
        )
        size = rows @ events
        z = residual / np.maximum(expected, 0.2 * size[..., None] * usual + 1e-30) * np.sqrt(usual)
        beta = fit_curves(z, size, x, terms.family) / np.sqrt(usual)
        effects += beta[level.group]
        left -= like_total * (x @ beta)[level.group]
    return terms.values, effects


def _open_slots(counts: np.ndarray, usual: np.ndarray, weekday: np.ndarray) -> np.ndarray:
    by_weekday = np.stack([counts[:, weekday == day].sum(axis=1) for day in range(7)], axis=1)
    shape = np.maximum(usual, 0.25 / len(usual))

    def closed(events: np.ndarray) -> np.ndarray:
        return (events == 0) & (events.sum(axis=2, keepdims=True) * shape >= _CLOSED_EVENTS)

    return ~(closed(by_weekday) | closed(by_weekday.sum(axis=1, keepdims=True)))


def _normalised(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-30)
