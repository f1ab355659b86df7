"""Paths of the pooled model: shocks at every level move the bottom series' rates, and counts follow."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hts.models.base import Shocks
from hts.models.pooled.deviations import WIDEST, Deviations
from hts.models.pooled.effects import SiteEffect
from hts.models.pooled.underdispersion import Underdispersion
from hts.numerics.counting import draw_counts
from hts.numerics.matching import match_means, match_total
from hts.numerics.random_table import table_for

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
    underdispersion: list[Underdispersion]
    constant: np.ndarray
    """The bottom series that have never moved, which take no shocks."""

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        """(bottom, paths) for each step, in one array that is used again."""
        wandering = self.deviations.wander(replace(shocks, key=(*shocks.key, zlib.crc32(b"factors"))))
        effect_errors = shocks.rng().standard_normal((self.calendar_error.shape[1], -(-shocks.paths // 2)))
        spread = np.sqrt(self.deviations.variance_of_total(self.mean.shape[1]) + (self.calendar_error**2).sum(axis=1))
        rates, counts = np.empty((2, len(self.mean), shocks.paths), self.mean.dtype)
        for step, drawn in zip(shocks.steps, wandering, strict=True):
            rng = shocks.rng(step)
            drawn[0] += self.calendar_error[step] @ effect_errors
            means = self._rates(drawn, step, rates)
            draw_counts(rates, self.noise, rng, counts)
            for each in self.underdispersion:
                each.apply(counts, rates)
            totals, scale = match_means(counts, means), np.ones(1)
            if (mean := means.sum()) >= _LEAST_MATCHED:
                total_rates = rates.sum(axis=0, dtype=float).astype(rates.dtype)
                pilot = _pilot(total_rates, drawn[0], spread[step], mean, self._variance(means), rng)
                scale = match_total(totals, pilot)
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

    def _variance(self, means: np.ndarray) -> float:
        """The variance of the total's count at a given rate."""
        trials = np.maximum(np.ceil(means / np.maximum(1 - self.noise, 1e-9)), 1)
        unshrunk = np.prod([1 - each.share[0] for each in self.underdispersion if each.tier.is_total])
        return float(means @ (1 - means / trials) * unshrunk**2)


def _pilot(
    rates: np.ndarray, own: np.ndarray, spread: float, mean: float, variance: float, rng: np.random.Generator
) -> np.ndarray:
    """Many more draws of the total: its (paths,) `rates`, with others of that `spread` in place of its `own` shock."""
    paths = len(rates)
    own = np.append(own, -own)[:paths]
    table, repeats = table_for(paths), int(np.clip(_PILOT // paths, *_PILOT_PER_PATH))
    many = np.lib.stride_tricks.sliding_window_view(table.normals, paths)[table.starts(rng, repeats)] * float(spread)
    rate = rates / np.exp(own.clip(-WIDEST, WIDEST)) * np.exp(many.clip(-WIDEST, WIDEST))
    rate *= float(mean / rate.mean(dtype=float))
    draw_counts(rate, np.ones(repeats), rng, counts := np.empty_like(rate))
    return (rate + float(np.sqrt(variance / mean)) * (counts - rate)).ravel()
