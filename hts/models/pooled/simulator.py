"""Paths of the pooled model: shocks at every level move the bottom series' rates, and counts follow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from scipy import sparse

from hts.models.base import Shocks
from hts.models.pooled.cascade import Tier
from hts.models.pooled.effects import SiteEffect
from hts.models.pooled.factors import Factor
from hts.numerics.matching import match_means, match_total

_NORMALS = 2**18
"""Shocks are runs cut at random from this many normal draws, which costs far less than drawing each."""
_PILOT = 32_000
"""The total alone is drawn about this often, which is cheap, and the paths are matched to its quantiles."""
_PILOT_PER_PATH = (4, 100)
_LEAST_MATCHED = 30
"""Below this many events, a quantile's whole steps are larger than its sampling noise."""


@dataclass(frozen=True, eq=False)
class Deviations:
    """How all the tiers' factors may stray from their forecasts. They are stacked, with the total's first."""

    roots: np.ndarray
    """(factors, 4, 4) square roots of the states' covariances at the origin."""
    sizes: np.ndarray
    """(factors, 5) the standard deviations of the states' innovations, and of the white shock."""
    kept: np.ndarray
    """(factors, 4)"""
    feed: np.ndarray
    """(factors,)"""
    scale: np.ndarray
    """(factors, horizon)"""
    centring: list[tuple[sparse.csr_array, sparse.csr_array]]
    """For each way of grouping factors under parents: to siblings' weighted means, and back to the siblings."""
    reach: sparse.csr_array
    """(bottom, factors)"""

    @classmethod
    def of(cls, factors: list[Factor], bottom_sizes: np.ndarray) -> "Deviations":
        """Siblings are drawn apart and then centred, which takes their share of their variance. So they start wider."""
        tiers, dynamics = [factor.tier for factor in factors], [factor.dynamics for factor in factors]
        widening = 1 / np.maximum(1 - np.concatenate([tier.shares(bottom_sizes) for tier in tiers]), 0.05)
        covariance = np.concatenate([each.covariance for each in dynamics]) * widening[:, None, None]
        variances = np.concatenate([np.column_stack([each.innovations, each.white]) for each in dynamics])
        groupings = reversed(range(max(len(tier.parents) for tier in tiers)))
        return cls(
            roots=_symmetric_root(covariance).astype(np.float32),
            sizes=np.sqrt(variances * widening[:, None]).astype(np.float32),
            kept=np.concatenate([each.kept for each in dynamics], dtype=np.float32),
            feed=np.concatenate([each.feed for each in dynamics], dtype=np.float32),
            scale=np.concatenate([each.scale for each in dynamics], dtype=np.float32),
            centring=[_centring(tiers, bottom_sizes, which) for which in groupings],
            reach=sparse.csr_array(sparse.vstack([tier.summing for tier in tiers]).T),
        )

    def of_total(self) -> "Deviations":
        return replace(self, **{name: getattr(self, name)[:1] for name in ("roots", "sizes", "kept", "feed", "scale")})

    def at_bottom(self, drawn: np.ndarray) -> np.ndarray:
        """(factors, paths) to (bottom, paths). Siblings' means are taken out, since parents have their own."""
        for averaging, spreading in self.centring:
            drawn = drawn - spreading @ (averaging @ drawn)
        return self.reach @ drawn


def _symmetric_root(covariance: np.ndarray) -> np.ndarray:
    """The one root that rounding error cannot flip, as it can an eigenvector's sign."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.mT


def _centring(tiers: list[Tier], bottom_sizes: np.ndarray, which: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    blocks = [[*tier.parents[which:], sparse.csr_array((1, tier.size))][0] for tier in tiers]
    siblings = sparse.csr_array(sparse.block_diag(blocks, "csr", np.float32))
    weights = np.concatenate([tier.shares(bottom_sizes, which) for tier in tiers]).astype(np.float32)
    return sparse.csr_array(siblings * weights), sparse.csr_array(siblings.T)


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
        pilot = replace(shocks, key=(*shocks.key, _PILOT))
        repeats = int(np.clip(_PILOT // shocks.paths, *_PILOT_PER_PATH))
        of_all = self._wander(self.deviations, shocks, shocks.paths)
        of_total = self._wander(self.deviations.of_total(), pilot, repeats * shocks.paths)
        for step, (drawn, rng), (many, pilot_rng) in zip(shocks.steps, of_all, of_total, strict=True):
            rates = self._rates(self.deviations.at_bottom(drawn), step)
            rates[self.constant] = 0
            counts = self._counts(rates, rng)
            for tier, share in self.calming:
                counts *= _calming(counts, rates, tier, share)
            means = rates.mean(axis=1, dtype=float)
            match_means(counts, means)
            if means.sum() >= _LEAST_MATCHED:
                match_total(counts, self._pilot(rates.sum(axis=0), means, drawn[0], many[0], pilot_rng))
            counts[self.constant] = self.mean[self.constant, step, None]
            yield counts * self.unit

    def _wander(
        self, deviations: Deviations, shocks: Shocks, paths: int
    ) -> Iterator[tuple[np.ndarray, np.random.Generator]]:
        """For each of the steps, the (factors, paths) log deviations, and that step's generator."""
        rng = shocks.rng()
        normals = rng.standard_normal(_NORMALS + paths, np.float32)
        runs = np.lib.stride_tricks.sliding_window_view(normals, paths)
        states = deviations.roots @ runs[rng.integers(_NORMALS, size=deviations.roots.shape[:2])]
        effect_errors = rng.standard_normal((self.calendar_error.shape[1], paths), np.float32)
        drawn = np.empty((len(states), paths), np.float32)
        for step in range(shocks.steps.stop):
            rng = shocks.rng(step)
            starts = rng.integers(_NORMALS, size=deviations.sizes.shape)
            _advance(
                states,
                deviations.sizes,
                deviations.kept,
                deviations.feed,
                deviations.scale[:, step].copy(),
                normals,
                starts,
                drawn,
            )
            if step in shocks.steps:
                drawn[0] += self.calendar_error[step].astype(np.float32) @ effect_errors
                yield drawn, rng

    def _pilot(
        self, total: np.ndarray, means: np.ndarray, own: np.ndarray, many: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Many more draws of the total: the paths' `total` rates, with `many` deviations in place of their `own`."""
        rate = np.tile(total / np.exp(np.clip(own, -8, 8)), len(many) // len(own)) * np.exp(
            np.clip(many, -8, 8), dtype=float
        )
        rate *= means.sum() / rate.mean()
        binomial = 1 - means / _trials(means, np.minimum(self.noise, 1 - 1e-9))
        spread = np.sqrt(np.average(binomial, weights=means))
        spread *= np.prod([1 - share[0] for tier, share in self.calming if tier.is_total])
        return rate + spread * (rng.poisson(rate) - rate)

    def _rates(self, log_deviations: np.ndarray, step: int) -> np.ndarray:
        """(bottom, paths), which average to `mean` before the site terms act."""
        rates = np.exp(np.clip(log_deviations, -8, 8)).astype(self.mean.dtype, copy=False)
        rates *= (self.mean[:, step] / rates.mean(axis=1))[:, None]
        for effect in self.local:
            rates *= np.exp(effect.ahead(step, rates.shape[1]))
        return rates

    def _counts(self, rates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        counts, steady = np.empty_like(rates), self.noise < 1
        counts[~steady] = rng.poisson(rates[~steady])
        trials = _trials(rates[steady], self.noise[steady, None])
        counts[steady] = rng.binomial(trials.astype(np.int64), rates[steady] / trials)
        return counts


def _trials(rates: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The size of the binomial with that mean, and about that variance over its mean."""
    return np.maximum(np.ceil(rates / (1 - noise)), 1)


def _calming(counts: np.ndarray, rates: np.ndarray, tier: Tier, share: np.ndarray) -> np.ndarray:
    """(bottom, paths) the scale that moves each of a tier's counts this `share` of the way to what is expected."""
    drawn = tier.summing @ counts
    expected = tier.given_parents(tier.summing @ rates, drawn)
    scale = 1 + share[:, None] * (expected - drawn) / np.maximum(drawn, 1e-3)
    return scale.astype(counts.dtype)[tier.group]


@njit(cache=True, nogil=True, fastmath=True)
def _advance(
    states: np.ndarray,
    sizes: np.ndarray,
    decay: np.ndarray,
    feed: np.ndarray,
    scale: np.ndarray,
    normals: np.ndarray,
    starts: np.ndarray,
    out: np.ndarray,
) -> None:
    """Move (factors, 4, paths) `states` on by a period, and put their log rates in `out`."""
    paths = states.shape[2]
    for n in range(len(states)):
        level, slope, slow, fast, rate = states[n, 0], states[n, 1], states[n, 2], states[n, 3], out[n]
        for k in range(4):
            # The slope feeds the level, and the fast shock the slow one, before either moves itself.
            source, share = (slope, np.float32(1)) if k == 0 else (fast, feed[n] if k == 2 else np.float32(0))
            state, noise, kept, size = states[n, k], normals[starts[n, k] :], decay[n, k], sizes[n, k]
            for i in range(paths):
                state[i] = kept * state[i] + share * source[i] + size * noise[i]
        white, size = normals[starts[n, 4] :], sizes[n, 4]
        for i in range(paths):
            rate[i] = scale[n] * (level[i] + slow[i] + fast[i] + size * white[i])
