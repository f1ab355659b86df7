"""Paths of the pooled model: shocks at every level move the bottom series' rates, and counts follow."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hts.models.base import Shocks
from hts.models.pooled.cascade import Tier
from hts.models.pooled.deviations import WIDEST, Deviations
from hts.models.pooled.effects import SiteEffect
from hts.numerics.counting import draw_counts
from hts.numerics.deck import deck_for
from hts.numerics.matching import match_means, match_total
from hts.numerics.rows import scale_by_group, sum_by_group

_PILOT = 32_000
"""The total alone is drawn about this often, which is cheap, and the paths are matched to its quantiles."""
_PILOT_PER_PATH = (4, 100)
_LEAST_MATCHED = 30
"""Below this many events, a quantile's whole steps are larger than its sampling noise."""


@dataclass(frozen=True, eq=False)
class Simulator:
    mean: np.ndarray
    """(bottom, horizon) before site terms."""
    noise: np.ndarray
    """(bottom,) variance over mean at a given rate: 1 for Poisson counts, less for binomial ones."""
    unit: float
    deviations: Deviations
    calendar_error: np.ndarray
    """(horizon, terms) the total's log error for each standard normal error in its effects."""
    local: list[SiteEffect]
    calming: list[tuple[Tier, np.ndarray]]
    """The levels that are steadier than their parts, each with how much of its series' noise to take out."""
    constant: np.ndarray
    """The bottom series that have never moved, which take no shocks."""

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        """(bottom, paths) for each step, in one array that is used again."""
        wandering = self.deviations.wander(replace(shocks, key=(*shocks.key, zlib.crc32(b"factors"))))
        effect_errors = shocks.rng().standard_normal((self.calendar_error.shape[1], -(-shocks.paths // 2)))
        spread = np.sqrt(self.deviations.variance_of_total() + (self.calendar_error**2).sum(axis=1))
        rates, counts = np.empty((2, len(self.mean), shocks.paths), self.mean.dtype)
        for step, drawn in zip(shocks.steps, wandering, strict=True):
            rng = shocks.rng(step)
            drawn[0] += self.calendar_error[step] @ effect_errors
            means = self._rates(drawn, step, rates)
            draw_counts(rates, self.noise, rng, counts)
            for tier, share in self.calming:
                _calm(counts, rates, tier, share)
            totals, scale = match_means(counts, means), np.ones(1)
            if means.sum() >= _LEAST_MATCHED:
                scale = match_total(totals, self._pilot(rates, means, drawn[0], spread[step], rng))
            counts *= (scale * self.unit).astype(counts.dtype)
            counts[self.constant] = self.mean[self.constant, step, None] * self.unit
            yield counts

    def _rates(self, drawn: np.ndarray, step: int, out: np.ndarray) -> np.ndarray:
        """Fill `out` (bottom, paths), and give its means. They are `mean` until the site terms act."""
        means, paths = self.mean[:, step].astype(float), out.shape[1]
        means[self.constant] = 0
        self.deviations.rates(drawn, means, out)
        for effect in self.local:
            scenarios = min(effect.terms.future.shape[-1], paths)
            out *= np.exp(effect.ahead(step, scenarios).astype(out.dtype)).take(np.arange(paths) % scenarios, axis=1)
        return out.mean(axis=1, dtype=float) if self.local else means

    def _pilot(
        self, rates: np.ndarray, means: np.ndarray, own: np.ndarray, spread: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Many more draws of the total: each path's rate, with others of that `spread` for the total's `own` shock."""
        paths = rates.shape[1]
        own = np.append(own, -own)[:paths]
        deck, repeats = deck_for(paths), int(np.clip(_PILOT // paths, *_PILOT_PER_PATH))
        many = np.lib.stride_tricks.sliding_window_view(deck.normals, paths)[deck.cut(rng, repeats)] * float(spread)
        total = sum_by_group(rates, np.zeros(len(rates), int), 1)
        rate = total / np.exp(own.clip(-WIDEST, WIDEST)) * np.exp(many.clip(-WIDEST, WIDEST))
        rate *= float(means.sum() / rate.mean(dtype=float))
        draw_counts(rate, np.ones(repeats), rng, counts := np.empty_like(rate))
        return (rate + self._noise_of_total(means) * (counts - rate)).ravel()

    def _noise_of_total(self, means: np.ndarray) -> float:
        """The standard deviation of the total's count at a given rate, over a Poisson's."""
        trials = np.maximum(np.ceil(means / np.maximum(1 - self.noise, 1e-9)), 1)
        calmed = np.prod([1 - share[0] for tier, share in self.calming if tier.is_total])
        return float(np.sqrt(np.average(1 - means / trials, weights=means)) * calmed)


def _calm(counts: np.ndarray, rates: np.ndarray, tier: Tier, share: np.ndarray) -> None:
    """Scale (bottom, paths) `counts`, so that each of a tier's moves this `share` of the way to what is expected."""
    drawn, expected = (sum_by_group(each, tier.group, tier.size) for each in (counts, rates))
    scale = 1 + share[:, None] * (tier.given_parents(expected, drawn) - drawn) / np.maximum(drawn, 1e-3)
    scale_by_group(counts, tier.group, scale.astype(counts.dtype))
