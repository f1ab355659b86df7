"""Paths of days to paths of hours."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hts.models.within_day.conditioning import Gains, correction, surprise
from hts.models.within_day.dealing import deal, stretch
from hts.models.within_day.model import Tier, WithinDay
from hts.models.within_day.shocks import given_total, summed

Rounding = Callable[[np.ndarray, np.random.Generator], None]
_MOST_UNITS = 1e6


@dataclass(frozen=True, eq=False)
class _Update:
    """What today's hours have shown of one tier."""

    gains: Gains
    actual: np.ndarray
    """(series, seen, 1) surprises."""
    drawn: np.ndarray
    """(series, seen, paths) each path's own surprises in the same hours."""
    today: np.ndarray
    """(series, paths) each path's surprise in today's total."""
    variance: np.ndarray
    """(series,) of the surprise in today's rate."""


class Splitter:
    """Splits one model's days, in order. Days may be skipped, but not one that is partly seen."""

    def __init__(self, model: WithinDay, key: tuple[int, ...], paths: int, rounding: Rounding) -> None:
        self.model, self.key, self.rounding = model, key, rounding
        rng = np.random.default_rng(key)
        self.last = [
            tier.at_midnight[:, None]
            + np.sqrt(tier.shock.variance) * rng.standard_normal((len(tier.at_midnight), paths))
            for tier in model.tiers
        ]
        self.next_day = 0
        self.updates: list[_Update] = []

    def split(self, day: int, totals: np.ndarray, out: np.ndarray) -> None:
        """Fill `out` (periods, bottom, paths) from the day's `totals` (bottom, paths)."""
        model, rng = self.model, np.random.default_rng((*self.key, day, 1))
        shares, shocks = model.shares_on(day), self._shocks(day)
        if (model.ahead.length[model.ahead.periods_of(day)].sum() != model.ahead.slots) or self.updates:
            totals = self._scaled(totals, shares.sum(axis=1, keepdims=True) * self._later_correction(totals), rng)

        lumpy = np.flatnonzero(model.unit != 1) if model.counts else np.arange(len(totals))
        units = totals.copy() if len(lumpy) else totals
        units[lumpy] = np.clip(np.round(totals[lumpy] / model.unit[lumpy, None]), totals[lumpy] > 0, _MOST_UNITS)
        deal(units, shares, shocks, model.area, rng, out)
        if len(lumpy):
            stretch(out, lumpy, totals[lumpy], shares.mean(axis=0), model.counts, rng)
        if day == 0 and model.today.size:
            self._learn_from_today(totals, shares, out, rng)

    def _shocks(self, day: int) -> np.ndarray:
        """(areas, paths, periods) factors on that day. The shocks run on through the days before it."""
        tiers = self.model.tiers
        for each in range(self.next_day, day + 1):
            rng, periods = np.random.default_rng((*self.key, each, 2)), self.model.ahead.periods_of(each)
            count = periods.stop - periods.start
            values = [tier.shock.following(last, count, rng) for tier, last in zip(tiers, self.last, strict=True)]
            self.last = [value[-1] for value in values]
        self.next_day = day + 1
        return np.exp(np.ascontiguousarray(np.moveaxis(sum(values[1:], values[0]), 0, -1)))

    def _learn_from_today(
        self, totals: np.ndarray, shares: np.ndarray, out: np.ndarray, rng: np.random.Generator
    ) -> None:
        """Correct the rest of today, and the shocks that run into tomorrow."""
        model, seen = self.model, self.model.today.shape[1]
        self.updates = [self._update(tier, totals, shares, out[:seen]) for tier in model.tiers]
        factor = np.ones((1, 1, 1))
        for update, last in zip(self.updates, self.last, strict=True):
            factor = factor * correction(update.gains.slots, update.actual, update.drawn)
            last += np.log(correction(update.gains.shock, update.actual, update.drawn)[:, 0])
        for period in range(seen, len(out)):
            out[period] = self._scaled(out[period], factor[model.area, period], rng)

    def _update(self, tier: Tier, totals: np.ndarray, shares: np.ndarray, drawn: np.ndarray) -> _Update:
        today, means = self.model.today, totals.mean(axis=1, dtype=float)[:, None] * shares
        known = ~np.isnan(today)
        expected = tier.summing @ (means[:, : today.shape[1]] * known)
        actual = _surprise_in(tier.summing @ np.where(known, today, 0), expected)
        own = summed(tier.summing, drawn.transpose(1, 0, 2) * known[..., None])
        whole_day, size = self._day_surprise(tier, totals), np.maximum((tier.summing @ means).sum(axis=1), 1e-30)
        variance = np.maximum(whole_day.var(axis=1) - tier.shock.noise / size, 0)
        gains = Gains.of(tier.shock, tier.summing @ means / size[:, None], expected, actual, variance)
        return _Update(gains, actual[..., None], _surprise_in(own, expected[..., None]), whole_day, variance)

    def _later_correction(self, totals: np.ndarray) -> np.ndarray:
        """(bottom, paths) today's hours bear on a later day as far as the two days' paths move together."""
        factor = np.ones((1, 1))
        for tier, update in zip(self.model.tiers, self.updates, strict=False):
            covariance = np.clip((self._day_surprise(tier, totals) * update.today).mean(axis=1), 0, update.variance)
            factor = (
                factor * correction(covariance[:, None, None] * update.gains.day, update.actual, update.drawn)[:, 0]
            )
        return factor[self.model.area] if self.updates else factor

    @staticmethod
    def _day_surprise(tier: Tier, totals: np.ndarray) -> np.ndarray:
        """Given the total, an area shows only 1 - its share of its own variance, so that is made up for."""
        own = tier.summing @ totals
        mean = own.mean(axis=1, keepdims=True, dtype=float)
        shown = 1.0 if len(own) == 1 else np.maximum(1 - mean / max(mean.sum(), 1e-30), 0.05)
        return _surprise_in(own, mean) / np.sqrt(shown)

    def _scaled(self, values: np.ndarray, factor: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        scaled = (values * factor).astype(values.dtype)
        if self.model.counts:
            self.rounding(scaled, rng)
        return scaled


def _surprise_in(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The total's own, or the areas' given the total's."""
    return surprise(counts, expected if len(counts) == 1 else given_total(expected, counts))
