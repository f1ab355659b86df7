"""How far ordinary demand can explain a quiet span: by bursts, a level that wanders, the season or the siblings' wave.

Counts have variance φ·λ about a level that wanders as an epidemic or a stock does, dλ = √(q·λ)·dW. With φ = 1, the
chance of no event in n periods is exp(−λ·τ·tanh(n / τ)), where τ = √(2 / q) is the level's memory. So however long a
silence lasts, only its first τ periods are evidence, and only the τ before it say what was due.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

_STANDARD_ERRORS = 2.0
_WINSORISED = 0.9
"""So that one earlier accident does not pass for a habit."""
_SPIKE_AMONG = 7
_SHORTEST_MEMORY = 0.5
"""In periods. The data cannot show a shorter one."""
_OTHER_YEARS = np.array([-3, -2, -1, 1, 2, 3])


class Flank(NamedTuple):
    """The known periods on one side of a span, the nearest first, less those in which the series is always shut."""

    periods: np.ndarray
    levels: np.ndarray
    """Their values, with the cycle's shape divided out."""
    exposure: np.ndarray
    """Each one's place in that shape, which has a mean of 1 over a cycle."""
    dispersion: float
    """φ"""
    memory: float
    """τ, which is infinite if the level is steady."""

    @classmethod
    def of(cls, values: np.ndarray, periods: np.ndarray, shape: np.ndarray) -> "Flank":
        """`values` are in events, and `shape` is (cycle,)."""
        periods = periods[shape[periods % len(shape)] > 0.1]
        exposure, y = shape[periods % len(shape)].astype(float), values[periods].astype(float)
        q = min(_wandering(y, exposure, max(len(shape), 2)), 2 / _SHORTEST_MEMORY**2)
        dispersion = max(_pearson_differences(y, exposure, 1).mean() / 2 - q / 3, 1.001)
        return cls(periods, y / exposure, exposure, dispersion, np.sqrt(2 / q) if q else np.inf)

    @property
    def near(self) -> slice:
        """The periods that are within its memory."""
        return slice(max(round(min(self.memory, len(self.periods))), 1))

    @property
    def events(self) -> float:
        return float(self.levels[self.near] @ self.exposure[self.near])

    @property
    def level(self) -> float:
        return self.events / max(self.exposure[self.near].sum(), 1e-30)

    def log_chance_of_silence(self, exposure: float, shocks: float = np.inf) -> float:
        """The larger of two chances of no event in that `exposure`, in which E are due, given the N events near it.

        The rate is uncertain:  N·log(N / (N + E)), with bursts counted as log φ / (φ − 1).
        The rate may have fallen:  −k·log(1 + E / k), for as many independent gamma `shocks` as the span holds.
        """
        events, phi, tau = self.events, self.dispersion, self.memory
        if events <= 0:
            return 0.0
        due = self.level * (tau * np.tanh(exposure / tau) if tau < np.inf else exposure)
        uncertain = -events * np.log1p(due / events) * np.log(phi) / (phi - 1)
        beyond_chance = max(phi - 1 - _STANDARD_ERRORS * np.sqrt(2 / len(self.periods)), 1e-9)
        k = min(shocks, exposure) * self.level / beyond_chance + 1e-30
        return float(max(uncertain, -k * np.log1p(due / k)))


def _wandering(y: np.ndarray, exposure: np.ndarray, cycle: int) -> float:
    """q, as far as it is beyond doubt. Two adjacent sums of m periods differ by D(m) = 2φ + ⅔·q·m²."""
    # A storm's spike is no sign that the level can fall.
    y = np.minimum(y, 2 * exposure * median_filter(y / exposure, _SPIKE_AMONG, mode="mirror") + 3)
    adjacent, q = _pearson_differences(y, exposure, 1).mean(), 0.0
    for m in (cycle, 4 * cycle):
        if len(y) >= 3 * m:
            by_chance = adjacent * (1 + _STANDARD_ERRORS * np.sqrt(2 * m / len(y)))
            differences = np.sort(_pearson_differences(y, exposure, m))
            seen = np.minimum(differences, differences[int(_WINSORISED * len(differences))]).mean()
            q = max(q, 1.5 * (seen - by_chance) / (m**2 - 1))
    return q


def _pearson_differences(y: np.ndarray, exposure: np.ndarray, m: int) -> np.ndarray:
    """Twice χ² for each two adjacent sums of m periods that hold an event. Poisson counts give a mean of 2."""
    events, passed = np.append(0, y.cumsum()), np.append(0, exposure.cumsum())
    sums, lengths = events[m:] - events[:-m], passed[m:] - passed[:-m]
    both, share = sums[m:] + sums[:-m], lengths[m:] / (lengths[m:] + lengths[:-m])
    held = both > 1e-9
    differences = 2 * (sums[m:] - share * both)[held] ** 2 / (both * share * (1 - share))[held]
    return differences if held.any() else np.zeros(1)


def ebb(own: np.ndarray, siblings: np.ndarray, during: np.ndarray, near: np.ndarray, per_year: float) -> float:
    """The share of its level in the `near` periods that is ordinary `during` others, and at most 1.

    It is the lower of what its `siblings` kept, and what it kept itself between those dates in other years.
    """
    shifts = np.round(per_year * _OTHER_YEARS).astype(int)[:, None]
    inside = (min(during.min(), near.min()) + shifts >= 0) & (max(during.max(), near.max()) + shifts < len(own))
    shifts = shifts[inside[:, 0]]
    return min(_kept(siblings[during], siblings[near]), _kept(own[during + shifts], own[near + shifts]))


def _kept(during: np.ndarray, near: np.ndarray) -> float:
    """The most that the counts allow, so that chance alone shows no ebb."""
    during, near = during[~np.isnan(during)], near[~np.isnan(near)]
    after, before = max(during.sum(), 0), near.sum()
    if not len(during) or before <= 0:
        return 1.0
    margin = 1 + _STANDARD_ERRORS * np.sqrt(1 / (after + 1) + 1 / before)
    return float(min(margin * (after + 1) / len(during) / (before / len(near)), 1))
