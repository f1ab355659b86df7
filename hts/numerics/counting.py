"""Poisson and binomial counts, as the quantiles of given random numbers, so that a row is drawn in vector steps."""

import numpy as np
from numba import njit

from hts.numerics.lanes import FASTMATH, exp32, log
from hts.numerics.random_table import table_for
from hts.numerics.single import ONE, ZERO

_LARGEST_SUMMED = np.float32(16)
"""Up to this mean, the probabilities are summed. Above it an expansion is right to 0.0003 in any probability."""
_TERMS_AT_ONCE = 4
_NEGLIGIBLE = np.float32(1e-12)


def draw_counts(rates: np.ndarray, noise: np.ndarray, rng: np.random.Generator, out: np.ndarray) -> None:
    """Fill `out` with counts whose means are (series, paths) `rates`.

    `noise` (series,) is their variance over their mean: 1 for Poisson counts, and less for binomial ones.
    """
    table = table_for(rates.shape[1])
    _draw(rates, np.asarray(noise, float), table.uniforms, table.normals, table.starts(rng, len(rates)), out)


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def _draw(
    rates: np.ndarray, noise: np.ndarray, uniforms: np.ndarray, normals: np.ndarray, starts: np.ndarray, out: np.ndarray
) -> None:
    """A binomial has the fewest trials that make it no steadier than `noise`. If most succeed, failures are drawn."""
    paths = rates.shape[1]
    trials, rarer = np.empty(paths), np.empty(paths, rates.dtype)
    chance, term, left = np.zeros(paths, np.float32), np.empty(paths, np.float32), np.empty(paths, np.float32)
    for row in range(len(rates)):
        rate, counts, steadiness = rates[row], out[row], 1 - noise[row]
        if steadiness > 0:
            for i in range(paths):
                trials[i] = max(np.ceil(rate[i] / steadiness), 1.0)
                rarer[i] = min(rate[i], trials[i] - rate[i])
                chance[i] = rarer[i] / trials[i]
                term[i] = -trials[i] * log(1 - rarer[i] / trials[i])
        else:
            for i in range(paths):
                term[i] = rate[i]
        mean, drawn, large = rarer if steadiness > 0 else rate, uniforms[starts[row] :], False
        for i in range(paths):
            small = np.float32(mean[i]) <= _LARGEST_SUMMED
            term[i], left[i], counts[i] = exp32(-term[i]) if small else ZERO, drawn[i], 0
            large |= not small
        _invert(mean, chance, term, left, counts)
        if large:
            _expand(mean, chance, normals[starts[row] :], counts)
        if steadiness > 0:
            for i in range(paths):
                counts[i] = counts[i] if rate[i] == rarer[i] else trials[i] - counts[i]
                chance[i] = 0


@njit(inline="always")
def _invert(mean: np.ndarray, chance: np.ndarray, term: np.ndarray, left: np.ndarray, counts: np.ndarray) -> None:
    """Count the terms P(0), P(1), … that fit into what is `left` of each uniform. `term` starts as P(0).

    With mean m and chance p, which is 0 for Poisson, P(k + 1) = P(k) · (m − p k) / ((1 − p)(k + 1)).
    """
    first, going = 0, True
    while going:
        going = False
        for i in range(len(mean)):
            m, p, now, rest, count = np.float32(mean[i]), chance[i], term[i], left[i], ZERO
            odds = ONE / (ONE - p)
            for j in range(_TERMS_AT_ONCE):
                k = np.float32(first + j)
                rest -= now
                now = now * (m - p * k) * odds * (ONE / (k + ONE))
                now = now if (rest > ZERO) & (now > _NEGLIGIBLE) else ZERO
                count += ONE if now > ZERO else ZERO
            term[i], left[i] = now, rest
            counts[i] += count
            going |= now > ZERO
        first += _TERMS_AT_ONCE


@njit(inline="always")
def _expand(mean: np.ndarray, chance: np.ndarray, normals: np.ndarray, counts: np.ndarray) -> None:
    """The Cornish-Fisher expansion of the quantile, for the large means."""
    for i in range(len(mean)):
        z, p = np.float64(normals[i]), np.float64(chance[i])
        spread, pq = np.sqrt(mean[i] * (1 - p)), p * (1 - p)
        skew = (2 + 2 * p + (1 - 2 * p) * z * z) / 6
        kurtosis = z * (14 * pq - 2 - (1 + 2 * pq) * z * z) / (72 * spread)
        quantile = np.floor(mean[i] + spread * z + skew + kurtosis)
        counts[i] = counts[i] if np.float32(mean[i]) <= _LARGEST_SUMMED else max(quantile, 0.0)
