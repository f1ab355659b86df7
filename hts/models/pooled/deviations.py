"""How the pooled model's factors stray from their forecasts, and the rates that follow for the bottom series.

Deviations are drawn for the first half of the paths, and the second half takes their opposites. That halves the
work and the memory, and a quantile is no noisier for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import sparse

from hts.models.base import Shocks
from hts.models.pooled.factors import Factor
from hts.models.pooled.siblings import Siblings, siblings_of
from hts.numerics.lanes import FASTMATH, exp32
from hts.numerics.random_table import table_for

WIDEST = np.float32(8)
"""No path's log rate strays further than this."""
_STEPS_AT_ONCE, _FACTORS_AT_ONCE = 16, 64
_MEASURED = np.array([1.0, 0, 1, 1])
"""The states that add up to a factor: all but the slope."""


@dataclass(frozen=True, eq=False)
class Deviations:
    """All the tiers' factors are stacked, with the total's first."""

    roots: np.ndarray
    """(factors, 4, 4) square roots of the states' covariances at the origin."""
    sizes: np.ndarray
    """(factors, 5) the standard deviations of the states' innovations, and of the white shock."""
    kept: np.ndarray
    """(factors, 4)"""
    feed: np.ndarray
    """(factors,)"""
    siblings: list[Siblings]
    reach: sparse.csr_array
    """(bottom, factors)"""

    @classmethod
    def of(cls, factors: list[Factor], bottom_sizes: np.ndarray) -> "Deviations":
        """Siblings are drawn apart and then centred, which takes their share of their variance. So they start wider."""
        tiers, dynamics = [factor.tier for factor in factors], [factor.dynamics for factor in factors]
        widening = 1 / np.maximum(1 - np.concatenate([tier.shares(bottom_sizes) for tier in tiers]), 0.05)
        covariance = np.concatenate([each.covariance for each in dynamics]) * widening[:, None, None]
        variances = np.concatenate([np.column_stack([each.innovations, each.white]) for each in dynamics])
        return cls(
            roots=_symmetric_root(covariance).astype(np.float32),
            sizes=np.sqrt(variances * widening[:, None]).astype(np.float32),
            kept=np.concatenate([each.kept for each in dynamics], dtype=np.float32),
            feed=np.concatenate([each.feed for each in dynamics], dtype=np.float32),
            siblings=siblings_of(tiers, bottom_sizes),
            reach=sparse.csr_array(sparse.vstack([tier.summing for tier in tiers]).T),
        )

    def wander(self, shocks: Shocks) -> Iterator[np.ndarray]:
        """For each of the steps, the (factors, half of the paths) log deviations, in one array that is used again."""
        table, factors, half = table_for(shocks.paths), len(self.roots), -(-shocks.paths // 2)
        runs = np.lib.stride_tricks.sliding_window_view(table.normals, half)
        states, cuts = np.empty((factors, 4, half), np.float32), table.starts(shocks.rng(), factors, 4)
        for first in range(0, factors, _FACTORS_AT_ONCE):
            part = slice(first, first + _FACTORS_AT_ONCE)
            np.matmul(self.roots[part], runs[cuts[part]], out=states[part])
        drawn = np.empty((factors, half), np.float32)

        def advance(steps: range) -> np.ndarray:
            starts = np.stack([table.starts(shocks.rng(step), factors, 5) for step in steps])
            _advance(states, self.sizes, self.kept, self.feed, table.normals, starts, drawn)
            return drawn

        # Several steps at once pass over the states only once, so a span that starts late soon catches up.
        for first in range(0, shocks.steps.start, _STEPS_AT_ONCE):
            advance(range(first, min(first + _STEPS_AT_ONCE, shocks.steps.start)))
        return (advance(range(step, step + 1)) for step in shocks.steps)

    def variance_of_total(self, horizon: int) -> np.ndarray:
        """(horizon,) of the total's log deviation."""
        transition, variances = np.diag(self.kept[0].astype(float)), self.sizes[0].astype(float) ** 2
        transition[0, 1], transition[2, 3] = 1, self.feed[0]
        covariance, measured = self.roots[0] @ self.roots[0].T, []
        for _ in range(horizon):
            covariance = transition @ covariance @ transition.T + np.diag(variances[:4])
            measured.append(_MEASURED @ covariance @ _MEASURED + variances[4])
        return np.array(measured)

    def rates(self, drawn: np.ndarray, mean: np.ndarray, out: np.ndarray) -> None:
        """Fill `out` (bottom, paths) with rates that average to `mean`, from what `wander` has `drawn`.

        Siblings' means are first taken out of `drawn`, since their parents have their own.
        """
        for each in self.siblings:
            each.centre(drawn)
        _rates(drawn, self.reach.indptr, self.reach.indices, mean, out, np.zeros_like(drawn[0]))


def _symmetric_root(covariance: np.ndarray) -> np.ndarray:
    """The one root that rounding error cannot flip, as it can an eigenvector's sign."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.mT


@njit(cache=True, nogil=True, fastmath=FASTMATH)
def _advance(
    states: np.ndarray,
    sizes: np.ndarray,
    kept: np.ndarray,
    feed: np.ndarray,
    normals: np.ndarray,
    starts: np.ndarray,
    out: np.ndarray,
) -> None:
    """Move (factors, 4, paths) `states` on by the steps of (steps, factors, 5) `starts`, and put the last in `out`."""
    paths = states.shape[2]
    for n in range(len(states)):
        for step in range(len(starts)):
            # The slope feeds the level, and the fast shock the slow one, before either moves itself.
            for k in (0, 2):
                fed, feeding, share = states[n, k], states[n, k + 1], feed[n] if k else np.float32(1)
                noise, its_noise = normals[starts[step, n, k] :], normals[starts[step, n, k + 1] :]
                decay, its_decay, size, its_size = kept[n, k], kept[n, k + 1], sizes[n, k], sizes[n, k + 1]
                for i in range(paths):
                    fed[i] = decay * fed[i] + share * feeding[i] + size * noise[i]
                    feeding[i] = its_decay * feeding[i] + its_size * its_noise[i]
        level, slow, fast, white = states[n, 0], states[n, 2], states[n, 3], normals[starts[-1, n, 4] :]
        deviation, size = out[n], sizes[n, 4]
        for i in range(paths):
            deviation[i] = level[i] + slow[i] + fast[i] + size * white[i]


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def _rates(
    drawn: np.ndarray, starts: np.ndarray, factors: np.ndarray, mean: np.ndarray, out: np.ndarray, link: np.ndarray
) -> None:
    half, paths = drawn.shape[1], out.shape[1]
    for row in range(len(out)):
        for at in range(starts[row], starts[row + 1]):
            values = drawn[factors[at]]
            for i in range(half):
                link[i] += values[i]
        rate, opposite, total = out[row], out[row, half:], 0.0
        for i in range(half):
            rate[i], link[i] = exp32(min(max(link[i], -WIDEST), WIDEST)), 0
        for i in range(paths - half):
            opposite[i] = np.float32(1) / rate[i]
        for i in range(paths):
            total += rate[i]
        size = out.dtype.type(mean[row] * paths / total)
        for i in range(paths):
            rate[i] *= size
