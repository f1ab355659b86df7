"""The fitted model of the hours, which serves every model that forecasts days."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hts.data.days import Clock
from hts.errors import InputError
from hts.models.history import History
from hts.models.within_day import shocks
from hts.models.within_day.conditioning import Gains, surprise
from hts.models.within_day.shares import Shares, fit_shares
from hts.models.within_day.shocks import Shock, area_level, counting_units, fit_shock, given_total, summed
from hts.models.within_day.terms import Days

_LEAST_SHOWN = 1e-4


@dataclass(frozen=True, eq=False)
class Tier:
    """The total, or the areas given the total."""

    summing: sparse.csr_array
    """(series, bottom)"""
    shock: Shock
    at_midnight: np.ndarray
    """(series,) the expected shock in the last slot of the last whole day."""


@dataclass(frozen=True, eq=False)
class WithinDay:
    shares: Shares
    past: int
    tiers: list[Tier]
    area: np.ndarray
    """(bottom,) each series' row in the last tier."""
    unit: np.ndarray
    """(bottom,) the demand that falls in one slot together."""
    ahead: Clock
    today: np.ndarray
    counts: bool
    notes: list[str]

    def shares_on(self, day: int) -> np.ndarray:
        """(bottom, periods) of that day ahead. They add up to more or less than 1 when the clocks change."""
        periods, at = self.ahead.periods_of(day), self.past + day
        shares = self.shares.on(slice(at, at + 1))[:, 0, self.ahead.slot[periods]] * self.ahead.length[periods]
        return np.ascontiguousarray(shares, np.float32)


def fit_within_day(history: History) -> WithinDay:
    assert history.hours and history.by_day
    record = history.hours
    if history.signed and record.counts.min() < 0:
        raise InputError(
            "Days with negative values cannot be split into shares by the hour. Use --models naive or sf:MSTL."
        )
    hierarchy, past = history.hierarchy, record.counts.shape[1]
    shares = fit_shares(record.counts, Days.of(history.by_day, past), hierarchy)
    recent = slice(max(past - shocks.DAYS, 0), past)
    counts = record.counts[:, recent]
    expected = shares.on(recent) * counts.sum(axis=2, keepdims=True)

    level, everything = area_level(hierarchy), hierarchy.summing[:1]
    tiers = [_tier(everything, summed(everything, counts), summed(everything, expected), history.counts)]
    if level.size > 1:
        tiers = _with_areas(tiers[0], hierarchy.summing[level.rows], counts, expected, history.counts)
    unit = counting_units(counts, expected, [tier.shock for tier in tiers], history.counts)
    notes = []
    if len(closed := np.flatnonzero(~shares.open.all(axis=(1, 2)))):
        named = hierarchy.describe_some(hierarchy.bottom.rows.start + closed)
        notes.append(f"Some times of day have had no demand, or no known value, so they are forecast as zero: {named}.")
    return WithinDay(shares, past, tiers, level.group, unit, record.ahead, record.today, history.counts, notes)


def _tier(
    summing: sparse.csr_array, counts: np.ndarray, expected: np.ndarray, whole: bool, reach: np.ndarray | float = 1.0
) -> Tier:
    shock, last = fit_shock(counts, expected, whole, reach), expected[:, -1]
    shares = last / np.maximum(last.sum(axis=1, keepdims=True), 1e-30)
    # The daily model has answered for yesterday's total, so its level is left free here.
    actual = surprise(counts[:, -1], last)
    linear = (Gains.of(shock, shares, last, actual, np.ones(len(last))).shock[:, 0] * actual).sum(axis=1)
    return Tier(summing, shock, np.log1p(np.maximum(linear, -0.9)))


def _with_areas(
    total: Tier, summing: sparse.csr_array, counts: np.ndarray, expected: np.ndarray, whole: bool
) -> list[Tier]:
    """Given the total, an area of share s shows 1 - s of its noise and 1 - 2s + Σs² of its shock's variance.

    The areas' shocks do not quite cancel either: Σs² of their variance was measured in the total's.
    """
    own, usual = summed(summing, counts), summed(summing, expected)
    sizes = own.sum(axis=(1, 2), dtype=float)
    share = sizes / max(sizes.sum(), 1e-30)
    shown, overlap = np.maximum(1 - share, _LEAST_SHOWN), share @ share
    errors = (own - given_total(usual, own)) / np.sqrt(shown)[:, None, None]
    areas = _tier(summing, usual + errors, usual, whole, (1 - 2 * share + overlap) / shown)
    common = replace(total.shock, variance=max(total.shock.variance - overlap * areas.shock.variance, 0.0))
    return [replace(total, shock=common), areas]
