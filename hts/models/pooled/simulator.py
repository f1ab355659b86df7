"""Paths of the pooled model: shocks at every level move the bottom series' rates, and counts follow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import sparse

from hts.models.base import Shocks
from hts.models.pooled.cascade import Tier
from hts.models.pooled.filter import FAST, LEVEL, SLOPE, SLOW, WHITE
from hts.models.pooled.terms import SiteTerms

_NORMALS = 2**18
"""Shocks are runs cut at random from this many normal draws, which costs far less than drawing each."""


@dataclass(frozen=True, eq=False)
class Simulator:
    mean: np.ndarray
    """(bottom, horizon) before site terms."""
    noise: np.ndarray
    """(bottom,) variance over mean at a given rate: 1 for Poisson counts, less for binomial ones."""
    unit: float
    roots: np.ndarray
    """(shocks, 4, 4) square roots of the states' covariances at the origin; the total comes first."""
    sizes: np.ndarray
    """(shocks, 5) the innovations' standard deviations."""
    decay: np.ndarray
    """(shocks, 4)"""
    centring: list[tuple[sparse.csr_array, sparse.csr_array]]
    """For each way of grouping shocks under parents: to siblings' weighted means, and back to the siblings.
    Those means are taken out, since the parents have shocks of their own."""
    reach: sparse.csr_array
    """(bottom, shocks)"""
    calendar_error: np.ndarray
    """(horizon, terms) the total's log error for each standard normal error in its effects."""
    local: list[tuple[SiteTerms, np.ndarray]]
    """Each with its (bottom, terms) coefficients."""
    calming: list[tuple[Tier, np.ndarray]]
    """The levels that are steadier than their parts, each with how much of its series' noise to take out."""
    constant: np.ndarray
    """The bottom series that have never moved, which take no shocks."""
    summing: sparse.csr_array

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        rng, paths, dtype = shocks.rng(), shocks.paths, self.mean.dtype
        normals = rng.standard_normal(_NORMALS + paths, np.float32)
        runs = np.lib.stride_tricks.sliding_window_view(normals, paths)
        states = self.roots @ runs[rng.integers(_NORMALS, size=self.roots.shape[:2])]
        effect_errors = rng.standard_normal((self.calendar_error.shape[1], paths))
        deviations = np.empty((len(states), paths), np.float32)
        for step in range(shocks.steps.stop):
            rng = shocks.rng(step)
            _advance(
                states,
                self.sizes,
                self.decay,
                normals,
                rng.integers(_NORMALS, size=self.sizes.shape),
                deviations,
            )
            if step not in shocks.steps:
                continue
            deviations[0] += self.calendar_error[step] @ effect_errors
            for averaging, spreading in self.centring:
                deviations -= spreading @ (averaging @ deviations)
            rates = np.exp(np.clip(self.reach @ deviations, -8, 8)).astype(dtype, copy=False)
            rates *= (self.mean[:, step] / rates.mean(axis=1))[:, None]
            for terms, coefficients in self.local:
                values = terms.future[:, :, step][..., np.arange(paths) % terms.future.shape[-1]]
                rates *= np.exp((coefficients[:, None] @ values[terms.site])[:, 0])
            counts = self._counts(rates, rng)
            for tier, share in self.calming:
                _calm(counts, rates, tier, share)
            counts[self.constant] = self.mean[self.constant, step, None]
            yield self.summing @ (counts * self.unit)

    def _counts(self, rates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        counts, steady = np.empty_like(rates), self.noise < 1
        counts[~steady] = rng.poisson(rates[~steady])
        trials = np.maximum(np.ceil(rates[steady] / (1 - self.noise[steady, None])), 1)
        counts[steady] = rng.binomial(trials.astype(np.int64), rates[steady] / trials)
        return counts


def _calm(counts: np.ndarray, rates: np.ndarray, tier: Tier, share: np.ndarray) -> None:
    """Move each series' count this `share` of the way to what its rate and its parent's count lead one to expect."""
    drawn, expected = tier.summing @ counts, tier.summing @ rates
    tier.scale_to_parents(expected, drawn)
    scale = 1 + share[:, None] * (expected - drawn) / np.maximum(drawn, 1e-3)
    counts *= scale.astype(counts.dtype)[tier.group]


@njit(cache=True, nogil=True, fastmath=True)
def _advance(
    states: np.ndarray,
    sizes: np.ndarray,
    decay: np.ndarray,
    normals: np.ndarray,
    starts: np.ndarray,
    out: np.ndarray,
) -> None:
    """Move (shocks, 4, paths) `states` on by a period, and put their log rates in `out`."""
    paths = states.shape[2]
    for n in range(len(states)):
        level, slope, rate = states[n, LEVEL], states[n, SLOPE], out[n]
        for i in range(paths):
            level[i] += slope[i]
        for k in (LEVEL, SLOPE, SLOW, FAST):
            state, noise, kept, size = states[n, k], normals[starts[n, k] :], decay[n, k], sizes[n, k]
            for i in range(paths):
                state[i] = kept * state[i] + size * noise[i]
        slow, fast, noise, size = (
            states[n, SLOW],
            states[n, FAST],
            normals[starts[n, WHITE] :],
            sizes[n, WHITE],
        )
        for i in range(paths):
            rate[i] = level[i] + slow[i] + fast[i] + size * noise[i]
